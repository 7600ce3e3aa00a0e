"""Say how a file is understood."""

from pathlib import Path

from strideflow._core.body import PLATE, Quantity
from strideflow._core.recording import Stream
from strideflow._core.types import Json
from strideflow._gait.findings import Placement, seen_site
from strideflow._gait.placement.advice import placement_warnings
from strideflow._gait.placement.guessing import placements_in
from strideflow._models.seal import is_model_file
from strideflow._readers.checks import examine
from strideflow._readers.columns.units import length_percentile
from strideflow._readers.file import sample_file
from strideflow._readers.recording import UNNAMED_SITE


def _magnitude(stream: Stream | None, percentile: int) -> float | None:
    if stream is None:
        return None
    return round(float(length_percentile(stream.joined, percentile)), 4)


def _looks_like(placement: Placement | None) -> str | None:
    if placement is None or placement["look"] is None:
        return None
    return seen_site(placement) or str(placement["look"])


def _sensor(site: str, streams: dict[Quantity, Stream], placement: Placement | None) -> Json:
    main = streams.get(Quantity.ACC) or next(iter(streams.values()))
    force = streams.get(Quantity.FORCE)
    return {
        "site": str(site) or None,
        "looks_like": _looks_like(placement),
        "rate_hz": main.rate_hz,
        "samples": main.rows,
        "duration_s": main.rate_hz and round(main.spans[-1][1] - main.spans[0][0], 3),
        "gaps": len(main.pieces) - 1,
        "median_acc_norm_m_s2": _magnitude(streams.get(Quantity.ACC), 50),
        "p95_gyr_norm_deg_s": _magnitude(streams.get(Quantity.GYR), 95),
        "peak_force_n": force and round(float(force.joined.max()), 1),
    }


def inspect_file(path: str | Path) -> Json:
    """Say how a sensor file is understood, or what a model file holds.

    Parameters
    ----------
    path
        A sensor file in any readable format, or a study's `model.h5`.

    Returns
    -------
    dict
        Its `format`, `warnings`, `sensors` and `ignored`, as `strideflow inspect --json` prints them.
        Of a model file, its card (docs/new-runs.md).
    """
    if is_model_file(path):
        # Imported late: it loads every study, which a sensor file has no use for.
        from strideflow._apply.card import card

        return card(path)
    file = sample_file(Path(path))
    found = examine(file.streams)
    sensors: dict[str, dict[Quantity, Stream]] = {}
    for number, stream in enumerate(file.streams, 1):
        unworn = {Quantity.FORCE: PLATE, Quantity.SOUND: f"mic{number}"}
        site = unworn.get(stream.quantity, stream.site)
        sensors.setdefault(site, {})[stream.quantity] = stream

    placements = {} if found.problems else placements_in(file.streams)
    warnings = [*file.warnings, *found.problems, *found.warnings, *placement_warnings(placements)]
    if any(stream.quantity == Quantity.GRAVITY for stream in file.streams):
        warnings.append("Gravity is added to the acceleration that the same recording lists.")
    if any(stream.from_insole for stream in file.streams):
        warnings.append(
            "Force is the insoles' own estimate, and serves only where there is no plate."
        )
    listed = [
        _sensor(site, streams, placements.get(site or UNNAMED_SITE))
        for site, streams in sensors.items()
    ]
    return {"format": file.format, "warnings": warnings, "sensors": listed, "ignored": file.ignored}
