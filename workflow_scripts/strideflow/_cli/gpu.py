"""`strideflow check-gpu`: a row for each network as soon as it has been checked."""

from strideflow._core.errors import StrideflowError, listed
from strideflow._models.libraries import require

_ROW = "{:12}{:8}{:10}{:>9}{:>10}{:>9}{:>9}{:>10}{:>10}  {}"
_HEADINGS = (
    "Network",
    "Preset",
    "Precision",
    "Outputs",
    "Gradient",
    "Step",
    "Repeats",
    "CPU",
    "GPU",
)


def check_gpu() -> str:
    require(["torch"], "cnn")
    import torch

    from strideflow._models.networks import devices
    from strideflow._project.gpu_check import cases, checked

    device = devices.in_words(devices.chosen(True, is_from_config=False))
    print(f"torch {torch.__version__} on {device}, against {torch.get_num_threads()} CPU threads.")
    print(
        "On random data: each error as a share of the CPU's value, and windows trained per second."
    )
    print(_ROW.format(*_HEADINGS, "").rstrip(), flush=True)
    failed = []
    for row in map(checked, cases()):
        errors = (row["output_error"], row["gradient_error"], row["step_error"])
        speeds = (row["cpu_windows_per_s"], row["gpu_windows_per_s"])
        cells = [row["model"], row["preset"], row["precision"]]
        cells += [*(f"{error:.0e}" for error in errors), "yes" if row["repeats"] else "no"]
        cells += [*(f"{speed:,.0f}" for speed in speeds), "ok" if row["passed"] else "FAILED"]
        print(_ROW.format(*cells), flush=True)
        if not row["passed"]:
            failed.append(f"{row['model']} under {row['preset']}")
    if failed:
        raise StrideflowError(
            f"This GPU's results differ from the CPU's for {listed(failed)}. Do not train those on "
            "it: set `gpu: false`, or try another version of torch (docs/installing.md)."
        )
    return "Every network agrees with the CPU."
