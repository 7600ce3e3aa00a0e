"""What the report says of a study's networks. All of it comes from what their jobs recorded."""

from collections.abc import Iterable, Iterator

from strideflow._core.errors import listed
from strideflow._core.grouping import group_by
from strideflow._core.predictions import TrainingRow
from strideflow._core.trainings import FITTED_FROM
from strideflow._core.types import Record
from strideflow._core.words import counted, sensors_in_words
from strideflow._report import plots
from strideflow._report.illustrated import IllustratedSection
from strideflow._report.results import AnyResults
from strideflow._report.section import Section, percent


def _extent(values: Iterable[float], form: str = "g") -> str:
    ordered = sorted(values)
    return " to ".join(dict.fromkeys(format(value, form) for value in (ordered[0], ordered[-1])))


def _percents(shares: Iterable[float]) -> str:
    return _extent((100 * share for share in shares), ".0f") + "\u00a0%"


def _trained_share(row: TrainingRow) -> float:
    return 1 - row["set_aside_share"]


def _how(rows: list[TrainingRow]) -> str:
    first = rows[0]
    epochs = _extent(len(row["curve"]) for row in rows)
    batch_sizes = _extent(row["batch_size"] for row in rows)
    devices = " and ".join(dict.fromkeys(row["device"] for row in rows))
    rate = "on a one-cycle schedule peaking at" if first["schedule"] == "one_cycle" else "at"
    text = f"by Adam for {epochs} epochs in batches of {batch_sizes}, "
    text += f"{rate} a learning rate of {first['learning_rate']:g}, on {devices}"
    if any(row["bfloat16"] for row in rows):
        text += ", in bfloat16"
    if stopped := sum(len(row["curve"]) < row["planned_epochs"] for row in rows):
        text += f"; {stopped} of {len(rows)} trainings stopped early, as they no longer gained"
    if restarts := sum(row["restarts"] for row in rows):
        text += f"; training stalled and started afresh {counted(restarts, 'time')}"
    return text


def _validation(rows: list[TrainingRow]) -> str:
    """For trainings that validated and kept their weights alike."""
    first = rows[0]
    if not first["validation_samples"]:
        return "no epoch was validated, and the last was kept"
    text = f"validation used {first['validation_from']}"
    if first["set_aside_share"]:
        text += f", which left {_percents(map(_trained_share, rows))} of the training windows"
        text += f" (no class under {percent(min(row['least_left'] for row in rows))})"
    return f"{text}, and the {'best' if first['kept_best'] else 'last'} epoch was kept"


def _validations(results: AnyResults, rows: list[TrainingRow]) -> Iterator[str]:
    ways = group_by(rows, lambda row: (row["validation_from"], row["kept_best"]))
    for alike in ways.values():
        protocols = list(dict.fromkeys(row["requested_as"] for row in alike))
        of_protocols = [row for row in rows if row["requested_as"] in protocols]
        some = "some trainings for " if len(of_protocols) > len(alike) else ""
        titles = [results.tested_on(protocol) for protocol in protocols]
        joint = "; " if any("," in title for title in titles) else " and "
        yield f"For {some}{joint.join(titles)}, {_validation(alike)}."


def sentences(results: AnyResults) -> Iterator[str]:
    """For the methods paragraph."""
    trainings = results.predictions.trainings
    for model, rows in group_by(trainings, lambda row: row["model"]).items():
        if model not in results.models:
            continue
        size = f"{_extent((row['parameters'] for row in rows), ',')} parameters"
        if "width" in rows[0]:
            size = f"width {rows[0]['width']:g}, where 1 is as published; {size}"
        if plain := [row for row in rows if not row["is_tuning"]]:
            yield f"The network {results.named(model)} ({size}) was trained {_how(plain)}."
            yield from _validations(results, plain)
        if tunings := [row for row in rows if row["is_tuning"]]:
            yield f"The network {results.named(model)} was tuned {_how(tunings)}."


def _remedy(results: AnyResults, model: str) -> str:
    if model in results.about["own_models"]:
        return f"Set `own_models.{model}.network.epochs` to more than it had."
    return "Raise `network.epochs` or `network.width`."


def warn_of_undertraining(section: Section, results: AnyResults) -> None:
    by_remedy = group_by(sorted(results.undertrained), lambda key: _remedy(results, key.model))
    for remedy, keys in by_remedy.items():
        models = list(dict.fromkeys(results.named(key.model) for key in keys))
        sensors = listed(dict.fromkeys(sensors_in_words(key.sensors) for key in keys), 3)
        section.warnings.append(
            f"{listed(models)} {'are' if models[1:] else 'is'} undertrained with {sensors}: even the "
            "training data was not fitted. The tables mark those figures, which say little about the "
            f"method and are not ranked. {remedy}"
        )


def _curves(by_model: dict[str, list[TrainingRow]]) -> plots.Plot:
    figure, axes = plots.panels(len(by_model), height=2)
    legend = {}
    drawn: list[Record] = []
    for axis, (model, rows) in zip(axes, by_model.items(), strict=True):
        for row in rows:
            curve = row["curve"]
            losses = {"training": [epoch["loss"] for epoch in curve]}
            if row["validation_samples"]:
                losses["validation"] = [epoch["validation_loss"] for epoch in curve]
            for (name, values), colour in zip(losses.items(), plots.COLOURS, strict=False):
                epochs, kept = range(1, len(values) + 1), [row["kept_epoch"] - 1]
                style = {"color": colour, "lw": 0.8, "alpha": 0.7, "ms": 3.5}
                (legend[name],) = axis.plot(epochs, values, "o-", markevery=kept, **style)
                place = {"model": row["model"], "sensors": row["sensors"], "fold": row["fold"]}
                drawn += plots.rows_of(**place, data=name, epoch=epochs, loss=values)
        axis.set(title=plots.short(model), xlabel="Epoch", ylabel="Loss")
        # A few bad validation epochs must not flatten the rest.
        axis.set_ylim(0, min(axis.get_ylim()[1], 3 * max(row["curve"][0]["loss"] for row in rows)))
        axis.locator_params(axis="x", integer=True)
    figure.legend(legend.values(), legend, loc="outside lower center", ncols=2)
    return plots.Plot(figure, drawn)


def describe(section: IllustratedSection, results: AnyResults) -> None:
    plain = [row for row in results.predictions.trainings if not row["is_tuning"]]
    if not plain:
        return
    drawn = [row for row in plain if row["model"] in results.models] or plain
    protocols = [row["protocol"] for row in drawn]
    protocol = results.about["protocol"] if results.about["protocol"] in protocols else protocols[0]
    drawn = [row for row in drawn if row["protocol"] == protocol]
    section.figure(
        "learning_curves",
        f"Learning curves for {results.tested_on(protocol)}, one line per fold and sensor set. "
        "A dot marks the epoch that was kept. learning_curves.csv has every training.",
        _curves(group_by(drawn, lambda row: results.named(row["model"]))),
    )
    if early := [row for row in plain if row["kept_fit"] < FITTED_FROM <= row["fit"]]:
        models = listed(dict.fromkeys(results.named(row["model"]) for row in early))
        section.text(
            f"In {counted(len(early), 'training')} of {models}, "
            "validation chose an epoch before the network fitted its training data. What it learned "
            "after that did not carry over, so more training would not help."
        )
    section.table(
        "How the networks were trained. Fit is on the training data, from 0 for guessing to "
        f"100\u00a0%; a mean best fit under {percent(FITTED_FROM)} is undertrained",
        (
            "Model",
            "Tested on",
            "Epochs",
            "Epoch kept",
            "Best fit",
            "Fit of the kept epoch",
            "Training windows used",
            "Validation",
        ),
        (
            (
                results.named(key[0]),
                results.tested_on(key[1]),
                _extent(len(row["curve"]) for row in rows),
                _extent(row["kept_epoch"] for row in rows),
                _percents(max(0, row["fit"]) for row in rows),
                _percents(max(0, row["kept_fit"]) for row in rows),
                _percents(map(_trained_share, rows)),
                " or ".join(dict.fromkeys(row["validation_from"] or "none" for row in rows)),
            )
            for key, rows in group_by(plain, lambda row: (row["model"], row["protocol"])).items()
        ),
        folded=True,
    )
