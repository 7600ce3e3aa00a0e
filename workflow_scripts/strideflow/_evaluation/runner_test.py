"""The test over runners: could a figure's distance from its rival be luck in who took part?

1. Leave out one runner at a time. Tukey's jackknife turns that into the figure's variance.
2. Double the variance if the folds share training runners. Nadeau and Bengio (2003) give a factor
   of 1 + k / (k - 1) for the k folds' own figures, which tends to 2.
3. Take Student's t, with the degrees of freedom of the effective number of runners.
4. Flip the signs of the runners' margins over the rival, as in Fisher's randomisation test.
5. Keep the larger p. The t test is too bold where a few runners score alike, and the flips know
   nothing of shared folds. This step is our own, and `make calibrate` checks the whole.
"""

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from scipy.special import stdtr, stdtrit

from strideflow._core.grouping import groups
from strideflow._core.predictions import PredictionRow, column
from strideflow._core.types import Array
from strideflow._evaluation import intervals, metrics
from strideflow._evaluation.scorers import Scorer, names_runners, owners

SIGNIFICANCE = 0.05
#: A class of one runner leaves two, and says nothing of how its runners differ.
_FEWEST_EFFECTIVE = 2.25
#: Up to so many runners, every pattern of signs is tried. Beyond, as many are drawn.
_MOST_ENUMERATED = 13
#: Gives a figure for each weighting of the runners.
Figure = Callable[[Array], Array]


def are_too_few(runners: int, effective: float) -> bool:
    return runners < intervals.FEWEST_FOR_A_CLAIM or effective < _FEWEST_EFFECTIVE


def pseudo_values(figure: Figure, runners: int) -> Array:
    """What each runner alone says of the figure. For a plain mean, that is the runner's own value."""
    with np.errstate(invalid="ignore", divide="ignore"):
        without_each = figure(1 - np.eye(runners))
    return runners * figure(np.ones((1, runners))) - (runners - 1) * without_each


def variance_of(by_runner: Array, inflation: int) -> float:
    """Of a figure, from its `pseudo_values`."""
    return float(inflation * by_runner.var(ddof=1) / len(by_runner))


def half_width(variance: float, effective: float) -> float:
    """Of Student's 95 % interval."""
    return float(stdtrit(max(1, effective - 1), 1 - intervals.TAIL) * np.sqrt(variance))


def balanced_parts(rows: list[PredictionRow], credit: Array) -> Array:
    """Each runner's part of the mean of `credit`, in which all classes weigh alike."""
    _, truth, counts = np.unique(
        [row["truth"] for row in rows], return_inverse=True, return_counts=True
    )
    return np.bincount(owners(rows), credit / (len(counts) * counts[truth]))


def hits_of(rows: list[PredictionRow]) -> Array:
    return np.array([row["truth"] == row["prediction"] for row in rows], float)


@lru_cache(maxsize=8)
def _signs(runners: int) -> Array:
    if runners <= _MOST_ENUMERATED:
        is_flipped = np.arange(2**runners)[:, None] >> np.arange(runners) & 1
    else:
        is_flipped = np.random.default_rng(0).integers(2, size=(2**_MOST_ENUMERATED, runners))
        is_flipped[0] = 0
    return (1 - 2 * is_flipped).astype(np.int8)


def _flipping_p(margins: Array) -> float:
    sizes = np.abs(_signs(len(margins)) @ margins)
    return float(np.mean(sizes >= sizes[0] - 1e-9 * np.abs(margins).sum()))


def p_over_runners(distance: float, variance: float, effective: float, margins: Array) -> float:
    """Two-sided. `margins` are the runners' parts of the `distance`, on any scale."""
    if not distance or not np.isfinite(variance):
        return 1.0
    t = abs(distance) / np.sqrt(variance) if variance else np.inf
    student_p = 2 * float(stdtr(max(1, effective - 1), -t))
    return max(student_p, _flipping_p(margins))


def _over_the_commonest(rows: list[PredictionRow], truths: Array, hits: Array) -> Array:
    """Each runner's hits, less those of always guessing the commonest class."""
    classes, counts = np.unique(truths, return_counts=True)
    return np.bincount(owners(rows), hits - (truths == classes[counts.argmax()]))


def _p_despite_groups(rows: list[PredictionRow], distance: float) -> float:
    """A model that gives a whole lab one answer is right, by luck, for many runners at once.

    So a hit counts only beyond what shuffling the answers within its group would give. Groups of
    one class cannot be shuffled. Where they prevail, each group counts as a single runner.
    """
    _, truth, prediction = metrics.encoded(rows)
    credit, by_group = hits_of(rows), groups(np.array([row["group"] for row in rows]))
    in_pure_groups = sum(len(members) for members in by_group if len(set(truth[members])) == 1)
    if 2 * in_pure_groups > len(rows):
        credit = (credit - 1 / len(set(truth))) / np.bincount(truth)[truth]
        margins = np.array([credit[members].sum() for members in by_group])
    else:
        for members in by_group:
            said = np.bincount(prediction[members], minlength=truth.max() + 1) / len(members)
            credit[members] -= said[truth[members]]
        margins = balanced_parts(rows, credit)
    return _flipping_p(margins) if distance * margins.sum() > 1e-12 else 1.0


def p_against_chance(
    rows: list[PredictionRow], score: Scorer, metric: str, value: float, chance: float
) -> float | None:
    """`score` is the rows' scorer, and `value` its `metric`. None if runners are too few."""
    runners, effective = owners(rows).max() + 1, intervals.effective_runners(rows, metric)
    if are_too_few(runners, effective) or chance == 1:
        return None
    if metric == "strike_accuracy":
        truths = column(rows, "has_impact_peak_true")
        hits = truths == column(rows, "has_impact_peak_predicted")
        margins = _over_the_commonest(rows, truths, hits.astype(float))
        by_runner = margins * runners / len(rows)
    elif metric == "accuracy" and not names_runners(rows):
        margins = _over_the_commonest(rows, np.array([row["truth"] for row in rows]), hits_of(rows))
        by_runner = margins * runners / len(rows)
    else:
        margins = by_runner = (
            pseudo_values(lambda weights: score(weights)[metric], runners) - chance
        )
    if metric == "balanced_accuracy":
        # A pseudo-value compares a runner with their own class, and so hides a small class's luck.
        margins = balanced_parts(rows, hits_of(rows) - chance)
    variance = variance_of(by_runner, intervals.variance_inflation(rows))
    p = p_over_runners(value - chance, variance, effective, margins)
    if "group" in rows[0] and isinstance(rows[0]["truth"], str):
        return max(p, _p_despite_groups(rows, value - chance))
    return p
