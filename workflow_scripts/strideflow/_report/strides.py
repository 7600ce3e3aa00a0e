"""The report's section on strides."""

import numpy as np

from strideflow._core.errors import listed
from strideflow._core.words import counted
from strideflow._gait.measures.columns import withheld_reasons
from strideflow._gait.measures.declared import MEASURES
from strideflow._report.measures import measure_words, withheld_lines
from strideflow._report.references import references_in
from strideflow._report.section import Section

_ASYMMETRY = "contact_time_s_asymmetry_percent"
#: The recordings on which the detectors' few numbers were fitted.
_FITTED_ON = "Fukuchi et al. 2017"


def _withheld(section: Section, rows: list[dict[str, str]]) -> None:
    names: dict[tuple[str, str], list[str]] = {}
    for row in rows:
        for measures, reason in withheld_lines(row["withheld"]):
            names.setdefault((reason, measures), []).append(row["recording"])
    if count := sum(bool(row["withheld"]) for row in rows):
        columns = dict.fromkeys(name for row in rows for name in withheld_reasons(row["withheld"]))
        section.warnings.append(
            f"In {count} of {counted(len(rows), 'recording')}, the signal cannot support some measures. "
            f"They are withheld there: {listed(map(measure_words, columns), 4)}."
        )
    cells = ((*kind, len(which), listed(which)) for kind, which in names.items())
    section.table("Withheld measures", ("Reason", "Measures", "Recordings", "Which"), cells)


def _asymmetries(section: Section, rows: list[dict[str, str]]) -> None:
    columns = (_ASYMMETRY, f"{_ASYMMETRY}_ci_low", f"{_ASYMMETRY}_ci_high")
    cells = []
    for row in rows:
        if row.get(_ASYMMETRY):
            value, low, high = (float(row[column]) for column in columns)
            longer = "left" if low > 0 else "right" if high < 0 else "neither"
            cells.append((row["recording"], f"{value:.1f}", f"{low:.1f} to {high:.1f}", longer))
    section.table(
        "Contact time, left against right. One in twenty even runners differs clearly by chance",
        ("Recording", "Asymmetry (%)", "95 % interval", "Clearly longer"),
        cells,
        folded=True,
    )


def strides_section(rows: list[dict[str, str]], simulated: bool) -> Section:
    """`rows` are those of strides/recordings.csv."""
    section = Section("strides", "Strides", simulated)
    contacts = [int(row["contacts"]) for row in rows]
    section.text(
        f"The sensors show {counted(sum(contacts), 'running contact')} in {np.count_nonzero(contacts)} of "
        f"{counted(len(rows), 'recording')} that could be measured. results/strides/ has every stride, "
        "each sensor's own figures, and each recording's left-right asymmetries with their intervals."
    )
    spreads, sources = [], [_FITTED_ON]
    for measure in MEASURES:
        if medians := [float(row[measure]) for row in rows if row[measure]]:
            spread = np.percentile(medians, [0, 50, 100]).tolist()
            spreads.append((MEASURES[measure].name.heading, len(medians), *spread))
            sources.append(MEASURES[measure].source)
    section.references = references_in(" ".join(sources)) if spreads else []
    header = ("Measure", "Recordings", "Lowest", "Median", "Highest")
    section.table("Stride measures: the spread of the recordings' values", header, spreads)
    section.fold = "Withheld measures, and left against right"
    _withheld(section, rows)
    _asymmetries(section, rows)
    return section
