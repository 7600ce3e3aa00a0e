"""What a model file says of itself. Nothing of the model is built for this."""

from strideflow._apply.prediction import VALIDATED
from strideflow._apply.stored import needs_own_class, read_alone
from strideflow._core.body import Channel
from strideflow._core.types import Json
from strideflow._models.seal import checksum
from strideflow._models.storage import ModelAbout
from strideflow._readers.run import PathLike
from strideflow._studies.answers import doubt

FORMAT = "strideflow model"


def _span(values: list[float]) -> list[float] | None:
    return [round(min(values), 1), round(max(values), 1)] if values else None


def _sensors(about: ModelAbout) -> list[Json]:
    """With the rates at which the training runs were recorded."""
    worn = [profile["worn"] for profile in about["profiles"]]
    channels = list(map(Channel, about["channels"]))
    return [
        {
            "site": site,
            "channels": [str(channel) for channel in channels if channel.site == site],
            "recorded_hz": _span([each[site]["rate_hz"] for each in worn if site in each]),
        }
        for site in about["sites"]
    ]


def card(path: PathLike) -> Json:
    file = read_alone(path)
    spec, about = file.spec, file.about
    trained, validated, profiles = dict(about["trained"]), about["validated"], about["profiles"]
    cadences = [each["levels"]["cadence"] for each in profiles if "cadence" in each["levels"]]
    return {
        "format": FORMAT,
        "study": spec.study,
        "model": spec.name,
        "strideflow": trained.pop("strideflow"),
        "sha256": checksum(path),
        "label": about["label"],
        "classes": spec.classes,
        "sensors": _sensors(about),
        "rate_hz": trained.pop("rate_hz"),
        "preparation": about["cutting"],
        "trained_on": {
            **trained,
            "activities": sorted({profile["activity"] for profile in profiles}),
            "cadence_steps_min": _span(cadences),
            "simulated": about["simulated"],
        },
        "validated": validated and {key: validated.get(key) for key in VALIDATED},
        "warnings": list(filter(None, [needs_own_class(file), doubt(validated)])),
    }
