"""What may mislead in a comparison, beside the columns that could stand in for a factor."""

import math
from collections.abc import Iterator
from operator import itemgetter

import numpy as np

from strideflow._core.grouping import group_by
from strideflow._core.words import capitalised, counted, words_of
from strideflow._evaluation.linear import FEWEST_RUNNERS
from strideflow._studies.compare.question import Question
from strideflow._studies.compare.rows import Outcome
from strideflow._studies.compare.speed import speed_warnings
from strideflow._studies.compare.twins import is_speed, names_speed
from strideflow._studies.measured import facts, names
from strideflow._studies.measured.outcomes import Outcomes, in_words

#: Clocks of one kind of sensor differ by less than this ratio.
_SAME_RATE = 1.1
#: Of a covariate's variance. A factor that explains more of it can hardly be told from it.
_MOST_EXPLAINED = 0.8


def _of_rates(outcomes: Outcomes) -> Iterator[str]:
    noted = (each.facts for each in outcomes.recordings.values())
    rates = [float(each[facts.RATE]) for each in noted if facts.RATE in each]
    if rates and max(rates) > _SAME_RATE * min(rates):
        yield (
            f"The sensors' rates range from {min(rates):.0f} to {max(rates):.0f} Hz. A slower sensor "
            "reads lower peaks, so peaks and waveforms compare only if the groups share their sensors."
        )


def _of_covariate(name: str, question: Question, outcomes: Outcomes) -> Iterator[str]:
    values, words = outcomes.values(name), names.named(name).words
    counting = outcomes.recordings if question.takes_all else outcomes.sheets
    if lacking := len(counting.keys() - values.keys()):
        yield f"For want of the covariate {words}, no test uses {counted(lacking, 'recording')}."
    total = len(values) * np.var(list(values.values()))
    for factor in question.factors:
        cases = [(question.sheets[key][factor], value) for key, value in values.items()]
        by_level = group_by(cases, itemgetter(0)).values()
        left = sum(len(own) * np.var([value for _, value in own]) for own in by_level)
        if left < (1 - _MOST_EXPLAINED) * total:
            yield (
                f"{capitalised(words_of(factor))} all but fixes the covariate {words}. Its own effect is "
                f"now that at equal {words}, which these runs can hardly show. To test it, run the study "
                "without that covariate."
            )


def _of_untested(question: Question, outcome: Outcome) -> Iterator[str]:
    untested = dict.fromkeys(row["measure"] for row in outcome["effects"] if math.isnan(row["p"]))
    if untested and any(math.isfinite(row["p"]) for row in outcome["effects"]):
        yield (
            f"Not tested, or only in part: {in_words(untested)}. A test needs {FEWEST_RUNNERS} runners "
            "in every condition, and values that vary."
        )


def _of_absent_levels(question: Question, outcome: Outcome) -> Iterator[str]:
    lacking: dict[str, list[str]] = {}
    for measure, values in group_by(outcome["values"], lambda row: row["measure"]).items():
        for at, (factor, levels) in enumerate(question.levels.items()):
            given = {row["cell"][at] for row in values}
            for level in (each for each in levels if each not in given):
                lacking.setdefault(names.level_words(level, factor), []).append(measure)
    for level, measures in lacking.items():
        yield f"{capitalised(in_words(measures))}: no value for {level}, so the tests do without that level."


def cautions(question: Question, outcomes: Outcomes, outcome: Outcome) -> Iterator[str]:
    yield from outcomes.warnings(question.named, question.takes_all)
    yield from _of_untested(question, outcome)
    yield from _of_absent_levels(question, outcome)
    for name in question.covariates:
        yield from _of_covariate(name, question, outcomes)
    if not any(map(names_speed, question.covariates)):
        for factor in question.factors:
            if not is_speed(question, factor):
                yield from speed_warnings(question, factor, outcomes)
    yield from _of_rates(outcomes)
