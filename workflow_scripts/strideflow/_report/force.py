"""The force study's own tables and figures."""

from collections import Counter

import numpy as np

from strideflow._evaluation.agreement import limits_of_agreement
from strideflow._evaluation.headline import against_chance
from strideflow._evaluation.metrics import column
from strideflow._evaluation.outcome import KEY, grouped
from strideflow._evaluation.splits import groups
from strideflow._files import read_csv
from strideflow._report import plots
from strideflow._report.section import Section, percent
from strideflow._report.study import Results
from strideflow._types import Row

DEPARTURES = [
    (
        "Sound filter",
        "5 to 20,000 Hz band-pass",
        "high-pass only, as 20 kHz sampling holds nothing above 10 kHz",
    ),
    ("Impulse unit", "xBW/s", "BW·s"),
    ("Repeated-measures ANOVA", "no correction stated", "Greenhouse-Geisser correction"),
    ("Kolmogorov-Smirnov test", "no correction stated", "Lilliefors's p-value"),
]
_COMPARED = (
    "impact_peak_bw",
    "active_peak_bw",
    "impulse_bw_s",
    "loading_rate_1_bw_s",
    "loading_rate_2_bw_s",
    "loading_rate_3_bw_s",
)
_EXAMPLES = 6


def task(results: Results) -> str:
    return f"predicted the vertical force from {results.sensors}"


def _has_sound(results: Results) -> bool:
    return any(channel.endswith("_sound") for channel in results.index["channels"])


def method(results: Results) -> list[str]:
    settings, models = results.settings, results.about["models"]
    thresholds = [row["facts"]["threshold_n"] for row in results.index["recordings"].values()]
    threshold = " to ".join(
        dict.fromkeys(f"{own:.0f}" for own in (min(thresholds), max(thresholds)))
    )
    return [
        f"Force was low-passed at {settings['force_lowpass_hz']:g} Hz and given in body weights "
        f"(BW); stance was force above {threshold} N.",
        f"Sound was resampled to {settings['sound_rate_hz']} Hz, high-passed at "
        f"{settings['sound_highpass_hz']:g} Hz, rectified and low-passed at "
        f"{settings['envelope_hz']:g} Hz." * _has_sound(results),
        (
            f"The fourier_pca model took {settings['fourier_terms']} Fourier terms of each input "
            "(sound envelope or vertical acceleration) "
            "and of force, with mass, speed and stance time, kept the principal components "
            f"holding {' or '.join(map(str, settings['variance_percent']))} % of their variance "
            "(as chosen on held-out training runners), and predicted force as the Gaussian conditional mean."
        )
        * ("fourier_pca" in models),
        "The no_sensor baseline had only mass, speed and stance time." * ("no_sensor" in models),
        "The recommended model was a ridge regression on the signals during and around each stance."
        * ("recommended" in models),
        f"Runners were held out in {len({row['fold'] for row in results.outcome.rows})} folds.",
    ]


def _scores(section: Section, results: Results) -> None:
    plate_steps = {
        key[:2]: len(rows) for key, rows in results.predictions.items() if key[2] == "unseen_runner"
    }
    for protocol in results.about["protocols"]:
        by_sensor = protocol != "unseen_runner"
        extra = ("contact_error_ms", "toe_off_error_ms") if by_sensor else ()
        section.table(
            "Steps cut by the sensors themselves, as for a new run"
            if by_sensor
            else "Steps cut by the force plate, as in the paper",
            (
                "Model",
                "Sensors",
                "RMSE (BW)",
                "r",
                "Relative RMSE (%)",
                "Strike type right / by guessing",
                "Inside the 95 % band",
                *("Contact error (ms)", "Toe-off error (ms)")[: len(extra)],
                "Steps",
            ),
            (
                (
                    *key[:2],
                    results.with_interval(*key, "rmse_bw"),
                    *(results.value(*key, name) for name in ("r", "relative_rmse_percent")),
                    "{value:.2f} / {chance:.2f}".format(**results.figure(*key, "strike_accuracy")),
                    *(results.value(*key, name) for name in ("band_coverage", *extra)),
                    f"{len(rows)}"
                    + f" of {plate_steps.get(key[:2])}" * (by_sensor and key[:2] in plate_steps),
                )
                for key, rows in results.predictions.items()
                if key[2] == protocol
            ),
        )


def _curves(section: Section, results: Results, key: tuple[str, ...]) -> None:
    arrays = {name: np.concatenate(parts) for name, parts in results.outcome.arrays.items()}
    own = [
        row | {"at": at}
        for at, row in enumerate(results.outcome.rows)
        if tuple(row[k] for k in KEY) == key
    ]
    typical = sorted(
        (
            sorted(rows, key=lambda row: row["rmse_bw"])[len(rows) // 2]
            for rows in grouped(own, ("runner",)).values()
        ),
        key=lambda row: row["rmse_bw"],
    )
    picked = [
        typical[at]
        for at in np.unique(np.linspace(0, len(typical) - 1, _EXAMPLES).round().astype(int))
    ]
    figure, axes = plots.panels(len(picked), size=(3.1, 2.1), sharex=True, sharey=True)
    stance = np.linspace(0, 100, arrays["true_bw"].shape[1])
    for axis, row in zip(axes, picked, strict=True):
        plots.band(
            axis,
            stance,
            arrays["predicted_bw"][row["at"]],
            arrays["band_bw"][row["at"]],
            plots.COLOURS[0],
            "predicted, with its 95 % band",
        )
        axis.plot(stance, arrays["true_bw"][row["at"]], color="black", lw=1, label="force plate")
        axis.set(title=f"{plots.short(row['runner'], 20)}: RMSE {row['rmse_bw']:.2f} BW")
    for axis in axes[-3:]:
        axis.set(xlabel="Stance (%)")
    for axis in axes[::3]:
        axis.set(ylabel="Force (BW)")
    plots.legend(figure, axes[0])
    section.figure(
        f"curves_{key[0]}_{'sound' if key[1] != results.sensors else 'main'}",
        f"{key[0]} from {key[1]}: the median step of runners from the best to the worst predicted.",
        figure,
    )


def _bland_altman(section: Section, rows: list[Row], key: tuple[str, ...]) -> None:
    runners = groups(np.array([row["runner"] for row in rows]))
    if len(runners) < 2:
        return
    figure, axes = plots.panels(len(_COMPARED), size=(3.1, 2.2))
    for axis, name in zip(axes, _COMPARED, strict=True):
        true, predicted = column(rows, f"{name}_true"), column(rows, f"{name}_predicted")
        error = predicted - true
        axis.scatter((true + predicted) / 2, error, s=4, alpha=0.3, lw=0)
        bias, half_width = limits_of_agreement(error, runners)
        for level, style in ((bias - half_width, "--"), (bias, "-"), (bias + half_width, "--")):
            axis.axhline(level, color="black", lw=0.8, ls=style)
        axis.set(title=name, xlabel="Mean of the two", ylabel="Predicted − true")
    section.figure(
        "bland_altman",
        f"Bland-Altman plots of {key[0]} from {key[1]}, one dot per step, with bias and 95 % "
        "limits of agreement for a step of a new runner.",
        figure,
    )


def _statistics(section: Section, results: Results, key: tuple[str, ...]) -> None:
    rows = read_csv(results.extras["statistics"])
    tests = grouped(
        [row for row in rows if tuple(row[k] for k in KEY) == key and row["test"] != "normality"],
        ("measure",),
    )
    wanted = (
        ("mean_true", "statistic"),
        ("mean_predicted", "statistic"),
        ("rmse", "statistic"),
        ("paired_t", "p"),
        ("cohens_d", "statistic"),
        ("pearson_r_steps", "statistic"),
        ("pearson_r_runners", "statistic"),
    )
    section.table(
        f"True and predicted measures, {key[0]} from {key[1]}; p is not adjusted for the number "
        "of measures. statistics.csv has all models, and the normality tests",
        (
            "Measure",
            "True",
            "Predicted",
            "RMSE",
            "Paired t, p",
            "Cohen's d",
            "r, steps",
            "r, runners",
        ),
        (
            (
                name,
                *(
                    float(row[cell] or "nan")
                    for test, cell in wanted
                    for row in own
                    if row["test"] == test
                ),
            )
            for (name,), own in tests.items()
        ),
    )
    section.table(
        "Does the choice of sensors matter? Repeated-measures ANOVA over the sensor sets",
        ("Model", "Protocol", "Measure", "F", "p", "Runners"),
        (
            (
                r["model"],
                r["protocol"],
                r["measure"],
                float(r["statistic"] or "nan"),
                float(r["p"] or "nan"),
                r["runners"],
            )
            for r in rows
            if r["test"] == "repeated_measures_anova"
        ),
        folded=True,
    )
    strikes = grouped(read_csv(results.extras["strikes"])).get(key, [])
    kinds = Counter(
        (row["strike_true"], row["strike_predicted"], row["strike_from_angle"]) for row in strikes
    )
    section.table(
        "Strike type per recording",
        (
            "From the plate's impact peak",
            "From the predicted curve",
            "From foot contact angle",
            "Recordings",
        ),
        ((*kind, n) for kind, n in sorted(kinds.items())),
    )


def _strike_verdict(section: Section, results: Results, key: tuple[str, ...]) -> None:
    figure = results.figure(*key, "strike_accuracy")
    text = (
        f"The curves of {key[0]} show the right strike type in {percent(figure['value'])} of the "
        f"steps. Always guessing the commoner type would be right in {percent(figure['chance'])}."
    )
    if not against_chance(results.predictions[key], figure)["beats_chance"]:
        text += " That is no clear gain: do not read strike type from the predicted curves."
    section.text(text)


def describe(section: Section, results: Results) -> None:
    if _has_sound(results):
        section.warnings.append(
            "strideflow's sound path has been checked on simulated data only, as no public data "
            "pairs sound with force."
        )
    narrow = {
        row["model"]
        for row in results.scores["metrics"]
        if row["metric"] == "band_coverage"
        and row["protocol"] == "unseen_runner"
        and row["value"] < 0.85
    }
    if narrow:
        section.warnings.append(
            f"The 95 % band of {', '.join(sorted(narrow))} is too narrow for unseen runners: with some "
            "sensors it holds under 85 % of the true curve. The tables give its measured coverage."
        )
    _scores(section, results)
    protocol = results.about["protocol"]
    microphones = "+".join(
        sorted(c.removesuffix("_sound") for c in results.index["channels"] if c.endswith("_sound"))
    )
    main = (results.about["final_model"], results.sensors, protocol)
    for key in dict.fromkeys(
        [main, ("fourier_pca", results.sensors, protocol), ("fourier_pca", microphones, protocol)]
    ):
        if key in results.predictions:
            _curves(section, results, key)
    if main in results.predictions:
        _bland_altman(section, results.predictions[main], main)
        _statistics(section, results, main)
        _strike_verdict(section, results, main)
