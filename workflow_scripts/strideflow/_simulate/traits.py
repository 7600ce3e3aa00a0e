"""How one runner moves in one trial: individual traits, changed by speed, style and state."""

import hashlib
from dataclasses import dataclass

import numpy as np

from strideflow._core.types import SheetCells

#: Each style as changes to `Gait` fields. Every runner overdoes or underdoes them differently.
STYLES: dict[str, dict[str, float]] = {
    "egg_beater": {"whip_m": 0.07},
    "bouncing": {"duty": -0.055, "stride_hz": -0.08},
    "heel_strike": {"strike_deg": 16},
    "toe_strike": {"strike_deg": -24},
    "long_stride": {"stride_hz": -0.17},
    "short_stride": {"stride_hz": 0.2},
    "wide_stance": {"width_m": 0.12},
    "narrow_stance": {"width_m": -0.08},
}
_PRONATED = {"eversion_deg": 8.0}
#: The experienced swing their arms more, and their upper back has one brief forward push.
_EXPERIENCED = {"arm_swing": 0.9, "back_push_m_s2": 6.0}
BACK_PUSH_PHASE = 0.35


@dataclass
class Gait:
    speed_m_s: float
    stride_hz: float
    duty: float
    strike_deg: float
    eversion_deg: float
    width_m: float
    impact: float
    arm_swing: float
    whip_m: float = 0.0
    back_push_m_s2: float = 0.0


def generator(seed: int, *names: object) -> np.random.Generator:
    """Random numbers that depend on these names alone, so that a cohort can grow."""
    return np.random.default_rng([seed, *hashlib.sha256(repr(names).encode()).digest()[:8]])


def gait_of(facts: SheetCells, seed: int) -> Gait:
    """`facts` are sheet columns. Race time is not among those read: it is unrelated to form."""
    rng, speed = generator(seed, facts["runner"]), float(facts.get("speed_m_s", 3))
    gait = Gait(
        speed_m_s=speed,
        stride_hz=rng.normal(1.39, 0.045) + rng.normal(0.07, 0.01) * (speed - 3),
        duty=rng.normal(0.35, 0.015) - 0.03 * (speed - 3),
        strike_deg=rng.normal(13, 6),
        eversion_deg=rng.normal(9, 2) + 1.2 * (speed - 3),
        width_m=rng.normal(0.09, 0.02),
        impact=rng.normal(1, 0.15),
        arm_swing=rng.normal(1, 0.1),
    )
    changes = [
        STYLES[facts["style"]] if facts.get("style") else {},
        _PRONATED if facts.get("pronation") == "pronated" else {},
        _EXPERIENCED if facts.get("experience") == "experienced" else {},
    ]
    for field, change in (item for cause in changes for item in cause.items()):
        share = np.clip(generator(seed, facts["runner"], field, change).normal(1, 0.2), 0.5, 1.5)
        setattr(gait, field, getattr(gait, field) + share * change)
    return gait
