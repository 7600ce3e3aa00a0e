"""The device that the config's `gpu` asks for. Another is never taken in its place."""

import torch

from strideflow._core.errors import StrideflowError
from strideflow._models.settings import Gpu


def _absence(kind: str) -> str | None:
    if kind == "mps":
        return None if torch.backends.mps.is_available() else "Apple's MPS is not available"
    if torch.cuda.is_available():
        return None
    if not torch.backends.cuda.is_built():
        return f"torch {torch.__version__} was built without CUDA"
    return "CUDA finds no card, or its driver is too old for this torch"


def _why_unusable(kind: str) -> str | None:
    """A card can be listed and still fail: busy, or too old for this torch's kernels."""
    if absence := _absence(kind):
        return absence
    try:
        torch.ones(2, device=kind).sum().item()
    except RuntimeError as error:
        first_line = str(error).partition("\n")[0]
        return f"a trial on {kind.upper()} failed ({first_line})"
    return None


def chosen(gpu: Gpu, is_from_config: bool = True) -> torch.device:
    if gpu is False:
        return torch.device("cpu")
    reasons: list[str] = []
    for kind in ("cuda", "mps") if gpu is True else (gpu,):
        reason = _why_unusable(kind)
        if reason is None:
            return torch.device(kind)
        reasons.append(reason)
    if not is_from_config:
        raise StrideflowError(f"No GPU can be used: {'; '.join(reasons)}. See docs/installing.md.")
    raise StrideflowError(
        f"Config: `gpu` is {str(gpu).lower()}, but no such GPU can be used here: "
        f"{'; '.join(reasons)}. Set `gpu: false` to train on the CPU, or see docs/installing.md."
    )


def in_words(device: torch.device) -> str:
    if device.type == "cuda":
        return f"a CUDA GPU ({torch.cuda.get_device_name(device)})"
    return "an Apple GPU (MPS)" if device.type == "mps" else "the CPU"
