"""What a vendor's files leave unsaid. A new layout is one entry here."""

import re
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Vendor:
    name: str
    #: Searched for in the lower-cased lines above the samples, cells joined by `|`.
    mark: str
    #: Units of columns whose names state none.
    units: dict[str, str] = field(default_factory=dict)
    #: Site names as the file gives them, and as the project calls them.
    sites: dict[str, str] = field(default_factory=dict)
    #: The row of sensor names, counted from the row of channel names, and how many columns
    #: each name stands to the right of its sensor's first column.
    site_row: tuple[int, int] | None = None
    #: Slower channels end early.
    ragged: bool = False
    #: Three columns without names are x, y and z of an accelerometer.
    unnamed_xyz: bool = False
    #: File names that give the quantity of bare `x, y, z` columns, as a column name would.
    file_names: dict[str, str] = field(default_factory=dict)


_SI = {"acc": "m/s2", "gyr": "rad/s"}
_G = {"acc": "g", "gyr": "deg/s"}
_NATIVE = {"acc": "m/s2", "gyr": "deg/s", "force": "N"}

VENDORS = (
    Vendor("Delsys Trigno Discover", r"trigno discover", _G, site_row=(-2, 0), ragged=True),
    Vendor("Delsys EMGworks", r"x ?\[s\]", _G, ragged=True),
    Vendor("Movella DOT", r"devicetag|sampletimefine.*(euler_x|quat_w|dq_w|dv\[1\])", _NATIVE),
    Vendor("Xsens MT Manager", r"(?s)^//.*(counter|sampletimefine)", _SI),
    Vendor("ActiGraph", r"actigraph", _G, unnamed_xyz=True),
    Vendor("APDM Opal", r"format=\d", _SI, site_row=(-1, 3)),
    Vendor("APDM Opal", r"/angular velocity/x", _SI),
    Vendor("Shimmer", r"accel_(ln|wr)_x", _NATIVE),
    Vendor("IMeasureU", r"ax_m/s/s"),
    Vendor("x-io", r"gyroscope x \(deg/s\).*accelerometer x \(g\)"),
    Vendor("MetaWear", r"epoch? \(ms\).*elapsed"),
    Vendor("Core Motion", r"user ?acceleration", {"acc": "g", "gravity": "g", "gyr": "rad/s"}),
    Vendor(
        "Sensor Logger",
        r"seconds[_ ]elapsed",
        _SI,
        file_names={
            "uncalibrated": "",
            "totalacceleration": "acc",
            "accelerometer": "free acc",
            "gyroscope": "gyr",
        },
    ),
    Vendor("insole", r"(left|right)[_ ]ax", sites={"left": "left_foot", "right": "right_foot"}),
    Vendor("native", r"(?s)(?=.*\btime[_ ]s\b).*(\w[_ ](acc|gyr)[_ ]x|force[_ ]vertical)", _NATIVE),
)
#: No header at all: an absolute time, then acceleration and perhaps angular velocity.
AXIVITY = Vendor("Axivity", "", _G)
GENERIC = Vendor("generic table", "")


def vendor_of(header: list[list[str]]) -> Vendor:
    text = "\n".join("|".join(row)[:4000] for row in header[-60:]).lower()
    return next((v for v in VENDORS if re.search(v.mark, text, re.MULTILINE)), GENERIC)
