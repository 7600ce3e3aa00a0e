"""An example of what a study's models read."""

import numpy as np

from strideflow._core import hdf5
from strideflow._core.body import MOTION
from strideflow._core.hdf5 import SAMPLES_KIND
from strideflow._core.samples import Samples
from strideflow._core.types import Array, Record
from strideflow._core.words import capitalised, counted, spoken
from strideflow._prepare.sample_values import stored_samples
from strideflow._report import plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.results import SampledResults

_MOST_EXAMPLES = 3
#: A longer window would be drawn as a blur.
_LONGEST_S = 4
FIGURE_NAME = "example"


def _one_per_label(samples: Samples) -> Samples:
    """The middle sample of each label's first recording."""
    table, chosen = samples.table, []
    for label in np.unique(table.label)[:_MOST_EXAMPLES]:
        first = table.recording[table.label == label][0]
        rows = np.flatnonzero(table.recording == first)
        chosen.append(rows[len(rows) // 2])
    return samples.take(np.array(chosen))


def _examples(results: SampledResults[object], dataset: str) -> Samples:
    """At the study's first site."""
    samples = stored_samples(results.index, results.windows, dataset=dataset, memory_bytes=0)
    at_site = samples.at_sites(results.index.sites[:1])
    return _one_per_label(at_site.complete(np.arange(len(samples))))


def _title(samples: Samples, at: int) -> str:
    label, runner = samples.labels[at], samples.table.runner[at]
    if label == runner:
        return plots.short(f"Runner {runner}")
    return plots.short(f"{label:g}, {runner}" if isinstance(label, float) else f"{label}, {runner}")


def _windows(samples: Samples, x_label: str, x_column: str, x: Array) -> plots.Plot:
    quantities = list(dict.fromkeys(channel.quantity for channel in samples.channels))
    count = len(samples)
    panels = count * len(quantities)
    figure, axes = plots.panels(panels, count, 1.0, is_wide=True, sharex=True, sharey="row")
    grid, rows = np.reshape(axes, (len(quantities), count)), []
    for at, window in enumerate(samples.load()[..., : len(x)]):
        recording = samples.table.recording[at]
        for channel, values in zip(samples.channels, window, strict=True):
            axis = grid[quantities.index(channel.quantity), at]
            axis.plot(x, values, lw=0.6, label=f"{channel.axis} axis")
            place: Record = {"recording": recording, "channel": channel, x_column: x.round(4)}
            rows += plots.rows_of(**place, value=values.astype(float).round(3))
        grid[0, at].set(title=_title(samples, at))
        grid[-1, at].set(xlabel=x_label)
    for axis, quantity in zip(grid[:, 0], quantities, strict=True):
        axis.set(ylabel=capitalised(f"{MOTION[quantity].measures}\n({MOTION[quantity].unit})"))
    plots.legend(figure, axes[0])
    return plots.Plot(figure, rows)


def _caption(results: SampledResults[object], what: str) -> str:
    sites = results.index.sites
    text = f"What the models saw: {what} from the {spoken(sites[0])}"
    return f"{text}, one of {counted(len(sites), 'sensor')}." if sites[1:] else f"{text}."


def windows_figure(section: IllustratedSection, results: SampledResults[object]) -> None:
    samples = _examples(results, "windows")
    time_s = np.arange(samples.load(slice(1)).shape[-1]) / samples.rate_hz
    what = "windows" if time_s[-1] < _LONGEST_S else f"the first {_LONGEST_S} s of windows"
    plot = _windows(samples, "Time in the window (s)", "time_s", time_s[time_s < _LONGEST_S])
    section.figure(FIGURE_NAME, _caption(results, what), plot)


def strides_figure(section: IllustratedSection, results: SampledResults[object]) -> None:
    samples = _examples(results, "windows")
    stride = np.linspace(0, 100, samples.load(slice(1)).shape[-1])
    plot = _windows(samples, "Stride (%)", "stride_percent", stride)
    section.figure(FIGURE_NAME, _caption(results, "averaged strides"), plot)


def _frequencies_hz(results: SampledResults[object]) -> Array:
    name, recording = next(iter(results.index.recordings.items()))
    with hdf5.load(results.windows[recording.batch], SAMPLES_KIND) as file:
        return file[hdf5.key(name)]["spectrograms"].attrs["frequency_hz"]


def spectrograms_figure(section: IllustratedSection, results: SampledResults[object]) -> None:
    """Of the first channel."""
    samples, hertz = _examples(results, "spectrograms"), _frequencies_hz(results)
    decibels, channel = samples.load()[:, 0].astype(float), samples.channels[0]
    segment_s = 1 / hertz[1]
    starts_s = segment_s * np.arange(decibels.shape[-1])
    extent = (0, starts_s[-1] + segment_s, -hertz[1] / 2, hertz[-1] + hertz[1] / 2)
    scale = {"vmin": decibels.min(), "vmax": decibels.max(), "interpolation": "none"}
    figure, axes = plots.panels(len(samples), height=1.4, sharey=True)
    rows = []
    for at, (axis, values) in enumerate(zip(axes, decibels, strict=True)):
        image = axis.imshow(values, origin="lower", aspect="auto", extent=extent, **scale)
        axis.set(title=_title(samples, at), xlabel="Time in the window (s)")
        place = {"recording": samples.table.recording[at], "channel": channel}
        grid = {"time_s": starts_s.round(4), "frequency_hz": hertz[:, None]}
        rows += plots.rows_of(**place, **grid, decibels=values.round(2))
    axes[0].set(ylabel="Frequency (Hz)")
    figure.colorbar(image, ax=axes, label="Power (dB)")
    quantity = MOTION[channel.quantity].measures
    signal = f"{quantity} of the {spoken(channel.site)} on its {channel.axis} axis"
    caption = f"What the models on spectrograms saw: {signal}."
    section.figure("example_spectrograms", caption, plots.Plot(figure, rows))
