"""How a spec lists its samples, models, protocols and further tables, and those that studies share."""

import math
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, get_args

from strideflow._models.settings import Dataset, NoSettings, OwnInput, ResNetSettings
from strideflow._prepare.settings import SpectrogramSettings, WindowSettings


@dataclass(frozen=True)
class SampleEntry:
    #: `module:function`, and the keys that it reads. With `stride_site`, it is handed the strides.
    cutter: str
    settings: type
    #: What is stored under `windows`. A stride's points are shares of it, and so have no rate.
    kind: Literal["windows", "strides"] | None = "windows"
    #: What a lab's own models can read of them.
    own_inputs: tuple[OwnInput, ...] = ()
    #: Whether the cutter reads the study's `columns`, so that a change to them cuts again.
    reads_columns: bool = False
    #: Those of the cutter's facts on which recordings must agree. A new run is cut with them.
    shared_facts: tuple[str, ...] = ()
    #: Whether the cutter is handed the strides of every sensor, and of the plate.
    reads_every_site: bool = False
    #: Why overground recordings are left out, if they are.
    not_overground: str = ""

    @property
    def needs_every_site(self) -> bool:
        """Else each sensor set is scored on the recordings that have it."""
        return self.kind == "windows"


class PaperSize(NamedTuple):
    """For estimates of cost, the paper's trials and sensors stand in where the sheets do not tell."""

    duration_s: float = 60
    sites: int = 1
    window_samples: int = 10_000
    #: For samples that are no windows: about how long each is.
    sample_s: float = math.inf


@dataclass(frozen=True)
class ModelEntry:
    #: `module:Class`. A leading dot means the study's own folder.
    path: str
    #: The study's config keys that it reads. Changing any other does not refit it.
    settings: type = NoSettings
    reads: Dataset = "windows"
    #: Whether its samples also need their recordings' stride measures.
    reads_measures: bool = False
    #: Which of the study's sets of samples it reads; empty for the main one.
    view: str = ""
    #: One model per site, with their probabilities averaged.
    fused: bool = False
    #: Fast enough to refit for a permutation test.
    cheap: bool = False
    #: Whether a job of its own stores the work of `Model.describe_alone`, for all other jobs.
    describes_alone: bool = False
    #: How many times as long as a fold, with its testing, the final fit takes.
    final_cost: float = 1
    #: `named` runs only if `models` lists it, and `always` even if it does not.
    runs: Literal["by_default", "named", "always"] = "by_default"
    shortest_window_s: float = 0
    #: Further names under which its results appear.
    variants: tuple[str, ...] = ()
    #: For a network: core-seconds per window and epoch, at the published width and input size
    #: (tests/benchmarks/cost.py). It only sizes time limits, so the default will do at first.
    epoch_cost_s: float = 0.2
    #: For a network: whether `network.width` applies to it.
    has_width: bool = True
    #: Its name in the report; else that in the config, with spaces for underscores.
    title: str = ""
    #: Those that it needs and that may fail to load, apart from a network's torch.
    libraries: tuple[str, ...] = ()


@dataclass(frozen=True)
class ProtocolEntry:
    name: str
    #: What it tests on, as tables name it.
    title: str
    #: How a finding opens, and how the methods text goes on after "Models were tested".
    opening: str
    method: str
    #: The protocol whose fit it starts from, so that both run in the same jobs.
    starts_from: str | None = None
    only_when_named: bool = False
    #: Whether shuffling labels between runners is a fair test of it.
    permutable: bool = False
    #: Whether models train on the very runners that they are tested on.
    sees_test_runners: bool = False
    #: If its folds are of runners, the fewest that it needs.
    fewest_runners: int = 0
    #: Whether it makes fewer folds than `folds` by a rule of its own.
    limits_folds: bool = False
    #: The protocol in whose favour it does not run unasked.
    gives_way_to: str = ""
    #: The only model that can run it, if it is the one that measures `strideflow verify`.
    verifies_with: str = ""
    #: Whether it is more like applying the final model to a new run than the headline's protocol.
    is_like_new_run: bool = False
    #: Whether it is the most demanding in this cohort, wherever the spec lists it.
    outranks_all: bool = False

    def suits(self, model: str) -> bool:
        return self.verifies_with in ("", model)

    @property
    def family(self) -> str:
        return self.starts_from or self.name


@dataclass(frozen=True)
class AnalysisEntry:
    """A job that writes a study's further tables, for users and for its report section."""

    #: `module:function`. The function takes an `Analysis`.
    path: str
    #: Files by name, relative to the study's folder of results.
    outputs: dict[str, str]
    reads: Literal["windows", "predictions"]
    settings: type = NoSettings


UNSEEN_RUNNERS = ProtocolEntry(
    "unseen_runner",
    "unseen runners",
    "for runners it had never seen",
    "on runners absent from training",
    permutable=True,
    fewest_runners=2,
)
HELD_OUT = ProtocolEntry(
    "holdout",
    "held-out recordings",
    "on held-out recordings",
    "on recordings held out from training",
    permutable=True,
)
#: The plan puts the sheet's column in the place of `{}`.
UNSEEN_GROUPS = ProtocolEntry(
    "unseen_group",
    "each {} left out in turn",
    "with each {} left out in turn",
    "on each {} in turn, after training on the others",
    permutable=True,
)
KNOWN_RUNNERS = ProtocolEntry(
    "known_runner",
    "known runners",
    "for known runners only",
    "on time blocks or recordings of known runners that share no sample with training",
    sees_test_runners=True,
)
RANDOM_WINDOWS = ProtocolEntry(
    "random_window",
    "random windows (optimistic)",
    "on random windows, which is optimistic",
    "on windows drawn at random, which is optimistic",
    sees_test_runners=True,
)

_CUTTER = "strideflow._prepare.windows:cut_windows"
WINDOWS = SampleEntry(_CUTTER, WindowSettings, own_inputs=get_args(OwnInput))
SPECTROGRAMS = replace(WINDOWS, settings=SpectrogramSettings)

#: The registered stride needs a few strides to find their frequency.
STRIDE_WINDOW_S = 2
FORM = ModelEntry(
    "strideflow._models.form:Form",
    cheap=True,
    describes_alone=True,
    shortest_window_s=STRIDE_WINDOW_S,
)
MEASURES_MODEL = ModelEntry(
    "strideflow._models.stride_measures:StrideMeasures",
    reads_measures=True,
    cheap=True,
    runs="named",
)
_TORCHVISION = ModelEntry(
    "strideflow._models.networks.resnets:TorchvisionResNet",
    ResNetSettings,
    "spectrograms",
    runs="named",
    has_width=False,
    libraries=("torchvision",),
)
RESNETS = {
    "resnet50v2": ModelEntry(
        "strideflow._models.networks.resnets:PublishedResNet",
        ResNetSettings,
        "spectrograms",
        epoch_cost_s=0.17,
        title="ResNet50V2",
    ),
    "resnet18": replace(_TORCHVISION, epoch_cost_s=0.09, title="ResNet18"),
    "resnet50": replace(_TORCHVISION, epoch_cost_s=0.17, title="ResNet50"),
}
