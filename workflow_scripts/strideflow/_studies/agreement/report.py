"""The agreement study's section."""

from functools import cached_property

from typing_extensions import override

from strideflow._core.body import Site
from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.words import counted, joined
from strideflow._report.finding import lead_of
from strideflow._report.section import Gauge, Section, significant
from strideflow._report.section_writer import MORE_RESULTS
from strideflow._studies.agreement.figures import bland_altman
from strideflow._studies.agreement.paper import LIMITS_HEADER
from strideflow._studies.agreement.rows import MeasureRow, Outcome
from strideflow._studies.agreement.settings import AgreementSettings
from strideflow._studies.measured import names
from strideflow._studies.measured.facts import AT
from strideflow._studies.measured.report import MeasuredReport

#: The finding is about this measure, unless the config names its own.
_USUAL_MEASURE = "contact_time_s"
_DIGITS = 2


def _amount(value: float, row: MeasureRow) -> str:
    return names.named(row["measure"]).with_unit(significant(value, _DIGITS))


def _limits(row: MeasureRow) -> str:
    limits = f"{significant(row['loa_low'], _DIGITS)} to {_amount(row['loa_high'], row)}"
    return f"{limits} at the {names.site_words(row['site'])} (bias {_amount(row['bias'], row)})"


def _places(rows: list[MeasureRow]) -> str:
    by_measure = group_by(rows, lambda row: names.named(row["measure"]).words)
    sites = {
        words: joined(names.site_words(row["site"]) for row in own)
        for words, own in by_measure.items()
    }
    return "; ".join(f"{words} at the {at}" for words, at in sites.items())


class Report(MeasuredReport[AgreementSettings]):
    @property
    def _outcome(self) -> Outcome:
        return self.stored

    @cached_property
    def _leading(self) -> list[MeasureRow]:
        """The rows of the finding's measure, from the narrowest limits to the widest."""
        with_limits = (row for row in self._outcome["measures"] if "loa_low" in row)
        by_measure = group_by(with_limits, lambda row: row["measure"])
        usual = [] if "measures" in self.settings else by_measure.get(_USUAL_MEASURE)
        rows = usual or next(iter(by_measure.values()), [])
        return sorted(rows, key=lambda row: row["loa_high"] - row["loa_low"])

    def _sentence(self) -> str:
        rows, reference = self._leading, names.site_words(self.settings["reference"])
        runners = counted(
            max(row["runners"] for row in rows or self._outcome["measures"]), "runner"
        )
        lead = lead_of(f"against the {reference}, in {runners}", self.section.simulated)
        if not rows:
            return f"{lead}, no limits could be estimated: the runners are too few, or nothing differs."
        words = names.named(rows[0]["measure"]).words
        if len(rows) == 1:
            return f"{lead}, the limits of agreement for {words} are {_limits(rows[0])}."
        return (
            f"{lead}, the narrowest limits of agreement for {words} are {_limits(rows[0])}, and the widest "
            f"{_limits(rows[-1])}."
        )

    def _gauge(self) -> Gauge | None:
        """Of the bias with the widest limits, which are its scale."""
        if not self._leading:
            return None
        row = self._leading[-1]
        reach = 1.1 * max(
            map(abs, (row["loa_low"], row["loa_high"], row["bias_low"], row["bias_high"]))
        )
        return Gauge(
            scale=(-reach, reach),
            value=row["bias"],
            value_text=f"bias at the {names.site_words(row['site'])} {_amount(row['bias'], row)}",
            interval=(row["bias_low"], row["bias_high"]),
            rival=0,
            rival_text="no bias",
            is_clear=row["p_adjusted"] <= self.settings["alpha"],
        )

    def _warn(self) -> None:
        rows, settings, warnings = self._outcome["measures"], self.settings, self.section.warnings
        self.warn_of_losses()
        if tilted := [row for row in rows if row["slope_p_adjusted"] <= settings["alpha"]]:
            warnings.append(
                f"The difference depends on the value's size for {_places(tilted)}. Those limits hold only "
                "for runs like these."
            )
        side = names.as_site(settings["reference"]).side
        sites = dict.fromkeys(Site(row["site"]) for row in rows)
        if opposite := [
            names.site_words(site) for site in sites if side and site.side not in (None, side)
        ]:
            warnings.append(
                f"On the other leg than the reference: {listed(opposite)}. A runner's true asymmetry counts "
                "as disagreement there."
            )
        if any(row["recordings"] < len(self.results.index.recordings) for row in rows):
            warnings.append(
                "Some sensors or measures are missing or withheld in some recordings, so n differs. The "
                "limits hold only where a measure is not withheld."
            )
        given = {row["measure"] for row in rows}
        given |= {
            f"{row['measure']}{AT}{at}"
            for row in rows
            for at in (row["site"], Site(row["site"]).segment)
        }
        if absent := [name for name in settings.get("measures", []) if name not in given]:
            warnings.append(
                f"No sensor gives {listed(f'`{name}`' for name in absent)} beside the reference."
            )

    def _figure(self, measure: str) -> None:
        rows = [row for row in self._outcome["measures"] if row["measure"] == measure]
        self.section.figure(
            f"bland_altman_{measure}",
            f"Bland-Altman plot of {names.named(measure).words}, with a dot for each recording. The solid "
            "line is the bias, and the dashed ones are the limits of agreement, within their 95 % "
            "intervals. An orange line is a clear proportional bias.",
            bland_altman(rows, self._outcome["pairs"], self.settings["alpha"]),
        )

    @override
    def written(self) -> Section:
        section, reference = self.section, names.site_words(self.settings["reference"])
        section.sentence, section.gauge = self._sentence(), self._gauge()
        self._warn()
        leading, *others = dict.fromkeys(
            row["measure"] for row in (*self._leading, *self._outcome["measures"])
        )
        self._figure(leading)
        captions = (
            f"Each sensor against the {reference}",
            "Limits of agreement: the sensor less the reference",
        )
        self.main_tables(*captions, len(LIMITS_HEADER))
        section.text(
            "The limits are estimates, and in a small cohort they hold somewhat under 95 % of new "
            "differences. To be safe, go by the outer ends of their intervals."
        )
        section.fold = MORE_RESULTS
        for measure in others:
            self._figure(measure)
        self.describe_methods()
        self.list_exceptions()
        return section
