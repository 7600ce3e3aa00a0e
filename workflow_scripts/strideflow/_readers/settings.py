"""What the config and the recordings sheet say about reading files."""

from typing import Annotated, NotRequired, Required

from typing_extensions import TypedDict

from strideflow._core.schema import Limit, NotNegative, Positive, Text, schema_of
from strideflow._core.text import MAX_COLUMNS

_Column = Annotated[str | int, Limit(minimum=1, maximum=MAX_COLUMNS)]


class TimeColumn(TypedDict):
    column: Required[Annotated[_Column, "Its heading, or its position from 1"]]
    unit: NotRequired[Annotated[Text, "`s`, `ms`, `us`, `ns`, `min` or `h`"]]


class ChannelColumns(TypedDict):
    columns: Required[Annotated[list[_Column], "Their headings, or their positions from 1"]]
    unit: NotRequired[Annotated[Text, "The unit after scaling"]]
    scale: NotRequired[
        Annotated[
            float,
            Limit(minimum=-1_000_000_000, maximum=1_000_000_000),
            "A factor, such as from raw counts to the unit",
        ]
    ]
    rows: NotRequired[
        Annotated[
            dict[str, str | Annotated[int, Limit(minimum=0, maximum=2**63)]],
            "In a long table, the label that this channel's rows have in each of these columns",
        ]
    ]


_Channels = Annotated[
    dict[str, ChannelColumns],
    "Channels are named <site>_acc, <site>_gyr or force",
    Limit(
        minProperties=1,
        additionalProperties=False,
        patternProperties={
            pattern: schema_of(ChannelColumns)
            | {"allOf": [{"properties": {"columns": {"minItems": least, "maxItems": most}}}]}
            for pattern, least, most in (("^.+_(acc|gyr)$", 3, 3), ("^force$", 1, 32))
        },
    ),
]


class FormatSettings(TypedDict):
    rate_hz: NotRequired[
        Annotated[Positive, Limit(maximum=1_000_000), "The sampling rate, if the file has no time"]
    ]
    time: NotRequired[Annotated[TimeColumn, "The column that holds the time"]]
    channels: Required[_Channels]


class ReadingSettings(TypedDict):
    formats: Annotated[
        dict[str, FormatSettings],
        "Layouts that are not recognised; see [sensor files](sensor-files.md#other-layouts)",
    ]
    site_names: Annotated[dict[str, Text], "Sensors' names in the files, each with its site"]
    max_gap_s: Annotated[NotNegative, Limit(maximum=1), "Longer dropouts split a recording"]
    trust_sites: Annotated[
        bool, "Let each site's name stand, even where [its signal](placement.md) contradicts it"
    ]


class FileHints(TypedDict, total=False):
    """What a file may not say of itself."""

    format: str | None
    site: str | None
    rate_hz: float | None


class FileRow(FileHints):
    """The cells of a row of the recordings sheet that reading its file depends on."""

    file: str
    start_s: NotRequired[float]
    end_s: NotRequired[float]
    offset_s: NotRequired[float]
