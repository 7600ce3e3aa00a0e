"""What a vendor's files leave unsaid. A new layout is one entry here."""

import re
from dataclasses import dataclass, field
from typing import Literal

from strideflow._core.body import Quantity


@dataclass(frozen=True)
class Vendor:
    name: str
    #: Searched for in the lower-cased lines above the samples, cells joined by `|`.
    mark: str
    #: Units of columns whose names state none.
    units: dict[Quantity, str] = field(default_factory=dict)
    #: Site names as the file gives them, and as the project calls them.
    sites: dict[str, str] = field(default_factory=dict)
    #: Patterns in headings, each with its replacement in words that `names.py` knows.
    rewordings: dict[str, str] = field(default_factory=dict)
    #: The row of sensor names, counted from the row of channel names, and how many columns
    #: each name stands to the right of its sensor's first column.
    site_row: tuple[int, int] | None = None
    #: Each heading begins in the row above.
    has_two_rows: bool = False
    #: Finds the rate in the same lines as `mark`, where it is not written as in `rate: 100 Hz`.
    rate: str | None = None
    #: Slower channels end early.
    ragged: bool = False
    #: Three columns without names are x, y and z of an accelerometer.
    unnamed_xyz: bool = False
    #: File names that give the quantity of bare `x, y, z` columns, as a column name would.
    file_names: dict[str, str] = field(default_factory=dict)
    #: Its force is an estimate from pressure.
    is_insole: bool = False
    #: What force, or the zone in the column before it, reads when a sample is lost.
    lost_force: float | None = None
    #: It records whatever is wired in, so a channel that cannot be read leaves the rest usable.
    is_lab_system: bool = False
    apple_sign: Literal["never", "always", "by_metadata"] = "never"
    #: Why its files cannot be read, and what to do.
    refusal: str | None = None


_SI = {Quantity.ACC: "m/s2", Quantity.GRAVITY: "m/s2", Quantity.GYR: "rad/s"}
_G = {Quantity.ACC: "g", Quantity.GYR: "deg/s"}
_APPLE = {Quantity.ACC: "g", Quantity.GRAVITY: "g", Quantity.GYR: "rad/s"}
_NEWTONS = {Quantity.FORCE: "N"}
_NATIVE = {Quantity.ACC: "m/s2", Quantity.GYR: "deg/s", Quantity.FORCE: "N"}
_FEET = {"left": "left_foot", "right": "right_foot"}

VENDORS = (
    Vendor("Delsys Trigno Discover", r"trigno discover", _G, site_row=(-2, 0), ragged=True),
    Vendor(
        "Vicon Nexus",
        r"^devices\|*\n[\d.,]+\|*$",
        # Each device's name is followed by the kind of its channels.
        rewordings={r" - (lowg|imu)\b": " acc", r" - highg\b": " highg acc"},
        has_two_rows=True,
        rate=r"^devices\|*\n([\d.,]+)",
        is_lab_system=True,
    ),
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
    Vendor(
        "Moticon OpenGo",
        r"sensor insoles:|(left|right) (pressure 1|total force) ?\[",
        sites=_FEET,
        rewordings={r"^# time$": "time (s)"},
        is_insole=True,
    ),
    Vendor(
        "Novel loadsol",
        r"^time ?\[secs\]\|force ?\[n\]",
        rewordings={
            r"^.*::(?![xyz](acc|gyro))(.+) force ?\[n\]": r"\g<0> (other: zone)",
            r"^[^:]*[-_ \d]L\b(::)?(?!.*other)": "left foot ",
            r"^[^:]*[-_ \d]R\b(::)?(?!.*other)": "right foot ",
        },
        sites=_FEET,
        has_two_rows=True,
        is_insole=True,
        lost_force=-1,
    ),
    Vendor(
        "Noraxon",
        r"noraxon|accel sensor [xyz]",
        rewordings={
            r"^.*-Segments-": "",
            r"Accel Sensor": "acc",
            r"-Acceleration-|Accel Earth": " derived acc ",
            r"^(.*)\bLT\b": r"left \1",
            r"^(.*)\bRT\b": r"right \1",
        },
        is_lab_system=True,
    ),
    Vendor(
        "Kistler BioWare",
        r"bioware",
        _NEWTONS,
        rewordings={r"^A([xy])\b": r"cop \1"},
        rate=r"^rate \(hz\):\|([\d.,]+)",
    ),
    Vendor(
        "OpenSim",
        r"^endheader",
        _NEWTONS,
        rewordings={r"_v([xyz])$": r" \1", r"force_p([xyz])$": r"cop \1", r"^time$": "time (s)"},
    ),
    Vendor(
        "Cortex",
        r"numberofforceplates",
        _NEWTONS,
        rewordings={r"^([XYZ])(\d+)$": r"cop \1 \2"},
        rate=r"^samplerate[=| ]+([\d.,]+)",
    ),
    Vendor(
        "Cortex",
        r"analog.r/c.ascii",
        refusal="An .anc file holds raw counts. Export the calibrated .forces file, or a C3D.",
    ),
    Vendor(
        "Sensor Logger",
        r"seconds[_ ]elapsed.*rotation(rate)?x",
        _APPLE,
        rewordings={r"^acceleration([xyz])$": r"user acc \1"},
        apple_sign="by_metadata",
    ),
    Vendor(
        "Core Motion",
        r"user ?acceleration|useracc[xyz]|^(?=.*rotationrate\W?x)(?=.*gravity\W?x)",
        _APPLE,
        apple_sign="always",
    ),
    Vendor(
        "Sensor Logger",
        r"seconds[_ ]elapsed",
        _SI,
        file_names={
            "uncalibrated": "",
            "totalacceleration": "acc",
            "accelerometer": "free acc",
            "gyroscope": "gyr",
            "gravity": "gravity",
        },
        apple_sign="by_metadata",
    ),
    Vendor(
        "Physics Toolbox",
        r"(^|\|)gfx\b",
        _SI,
        rewordings={r"^gF([xyz])\b.*": r"acc \1 (g)", r"^a([xyz])\b": r"linear acc \1"},
    ),
    Vendor(
        "generic table",
        r"(?<![a-z])g[ _-]?force[ _.-]?x|x[ _.-]?g[ _-]?force",
        {Quantity.ACC: "g"},
        rewordings={r"(?<![a-z])g[ _-]?force": " acc "},
    ),
    # By ROS's REP 145, an IMU's message is in SI units and holds gravity.
    Vendor(
        "ROS",
        r"^(?=.*linear_acceleration\.x)(?=.*angular_velocity\.x)",
        _SI,
        rewordings={
            r"(field\.)?linear_acceleration\.": "acc ",
            r"field\.(?=angular_velocity\.)": "",
        },
    ),
    # Beside `angular`, `linear` names the quantity and does not say that gravity was removed.
    Vendor(
        "generic table",
        r"^(?=.*linear[ _.-]?x)(?=.*angular[ _.-]?x)",
        rewordings={
            r"linear[ _.-]?([xyz])(?![a-z])": r" acc \1",
            r"angular[ _.-]?([xyz])(?![a-z])": r" gyr \1",
        },
    ),
    Vendor("insole", r"(left|right)[_ ]ax", sites=_FEET),
    Vendor("native", r"(?s)(?=.*\btime[_ ]s\b).*(\w[_ ](acc|gyr)[_ ]x|force[_ ]vertical)", _NATIVE),
)
#: No header at all: an absolute time, then acceleration and perhaps angular velocity.
AXIVITY = Vendor("Axivity", "", _G)
#: These two are known by their files' names.
BIDS = Vendor("Motion-BIDS", "")
C3D = Vendor("C3D", "", is_lab_system=True)
GENERIC = Vendor("generic table", "")


def header_text(header: list[list[str]]) -> str:
    return "\n".join("|".join(row)[:4000] for row in header[-60:]).lower()


def vendor_of(header: list[list[str]]) -> Vendor:
    text = header_text(header)
    return next((v for v in VENDORS if re.search(v.mark, text, re.MULTILINE)), GENERIC)
