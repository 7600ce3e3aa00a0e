"""The length of a clock's tick, where its heading states no unit."""

from typing import NamedTuple

from strideflow._core.errors import StrideflowError
from strideflow._core.words import joined
from strideflow._readers.time.cadence import Beat

EPOCH_S = 5e8
RATE_TOLERANCE = 0.03
#: Units a thousand apart cannot both give such a rate.
_PLAUSIBLE_HZ = (9.5, 5200)
#: The steps, in seconds, that a date may come in.
_DATED_STEP_S = (1e-5, 60)
_USUAL = {"s": 1, "ms": 1e-3, "us": 1e-6, "ns": 1e-9}
#: Of Windows, of a watch crystal, and of other loggers.
_RARER = {"100 ns": 1e-7, "1/32,768 s": 2**-15, "10 us": 1e-5, "100 us": 1e-4, "10 ms": 1e-2}
#: Windows counts 100 ns from the year 1601, and .NET from the year 1: so many seconds before 1970.
_OTHER_EPOCHS_S = (11_644_473_600, 62_135_596_800)


class TickUnit(NamedTuple):
    seconds: float
    #: Subtract it to count from 1970.
    epoch_s: float = 0
    note: str | None = None


def _as_date(first: float, step: float) -> list[TickUnit]:
    others = [TickUnit(_RARER["100 ns"], epoch_s) for epoch_s in _OTHER_EPOCHS_S]
    others = [unit for unit in others if 1 / (step * unit.seconds) > _PLAUSIBLE_HZ[0]]
    return [
        unit
        for unit in (*others, *map(TickUnit, _USUAL.values()))
        if EPOCH_S < first * unit.seconds - unit.epoch_s < 10 * EPOCH_S
        and _DATED_STEP_S[0] < step * unit.seconds <= _DATED_STEP_S[1]
    ]


def _assumed(name: str, reason: str) -> TickUnit:
    note = f"Time has no stated unit; assumed {name}, {reason}."
    return TickUnit((_USUAL | _RARER)[name], note=note)


def _by_cadence(rates_hz: dict[str, float], beat: Beat, usual_hz: float, where: str) -> TickUnit:
    fitting = [name for name in rates_hz if beat.allows(rates_hz[name])]
    if len(fitting) == 1:
        return _assumed(fitting[0], "the only one that gives a possible cadence")
    choices = joined(f"{rates_hz[name]:.5g} Hz with ticks of {name}" for name in fitting)
    raise StrideflowError(
        f"{where}: its time has no stated unit, and {beat.in_words(usual_hz)}. "
        + (f"Possible are {choices}. " if fitting else "")
        + "State the true rate as `rate_hz` in the sheet."
    )


def tick_unit(
    first: float, step: float, stated_hz: float | None, beat: Beat | None, where: str
) -> TickUnit | None:
    """A stated rate decides; else a date, or the one usual unit that fits, unless the gait objects."""
    rates_hz = {name: 1 / (step * seconds) for name, seconds in (_USUAL | _RARER).items()}
    plausible = {
        name: hz for name, hz in rates_hz.items() if _PLAUSIBLE_HZ[0] < hz < _PLAUSIBLE_HZ[1]
    }
    usual = (name for name in plausible if name in _USUAL)
    likely = _as_date(first, step)
    likely += [_assumed(name, "the only usual one that gives a usable rate") for name in usual]
    if stated_hz:
        others = [_assumed(name, "as that gives the stated rate") for name in rates_hz]
        for unit in (*likely, *others):
            if abs(1 / (step * unit.seconds * stated_hz) - 1) <= RATE_TOLERANCE:
                return unit
    if not likely or beat is None:
        return next(iter(likely), None)
    if allowed := [unit for unit in likely if beat.allows(1 / (step * unit.seconds))]:
        return allowed[0]
    if stated_hz and beat.allows(stated_hz):
        note = "Time has no stated unit, and no known one fits. It was scaled to the stated rate."
        return TickUnit(1 / (step * stated_hz), note=note)
    return _by_cadence(plausible, beat, 1 / (step * likely[0].seconds), where)
