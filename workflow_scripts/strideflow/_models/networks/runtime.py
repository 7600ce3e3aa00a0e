"""Run networks as fast as the hardware allows."""

import logging
import os
import re
from contextlib import AbstractContextManager
from functools import cache
from pathlib import Path
from typing import Any

import torch
from torch import Tensor, nn
from typing_extensions import override

from strideflow._core.allocator import keep_freed_memory
from strideflow._core.types import Array
from strideflow._models.networks import devices
from strideflow._models.settings import Gpu

_log = logging.getLogger("strideflow")
_gpu: Gpu = False
_SHARE_OF_FREE_MEMORY = 0.2
#: The CPU and Apple's GPU share their memory with the samples as they were read.
_MOST_HOST_BYTES = 128 * 2**20


class AsWritten(nn.Module):
    """A lab's module, kept in the usual memory layout, which its code may assume."""

    def __init__(self, module: nn.Module) -> None:
        super().__init__()
        self.module = module

    @override
    def forward(self, inputs: Tensor) -> Tensor:
        outputs = self.module(inputs.contiguous())
        return outputs[:, None] if outputs.ndim == 1 else outputs


@cache
def _set_up(gpu: Gpu) -> torch.device:
    """Also sets the process up for repeatable, fast steps."""
    os.environ.setdefault("CUBLAS_WORKSPACE_CONFIG", ":4096:8")
    torch.backends.cudnn.deterministic = True
    # Else cuDNN rounds float32 to ten bits, and a network answers differently than on the CPU.
    torch.backends.cudnn.allow_tf32 = False
    keep_freed_memory(of_any_size=True)
    found = devices.chosen(gpu)
    _log.info("Networks run on %s.", devices.in_words(found))
    return found


def use(gpu: Gpu) -> None:
    """For the rest of this process. It stops at once if there is no such device."""
    global _gpu
    _set_up(gpu)
    _gpu = gpu


def device() -> torch.device:
    return _set_up(_gpu)


@cache
def _cpu_has_bfloat16() -> bool:
    cpu = Path("/proc/cpuinfo")
    return cpu.exists() and bool(re.search(r"\b(avx512_bf16|amx_bf16)\b", cpu.read_text()))


def has_bfloat16() -> bool:
    """Only native support counts: emulated bfloat16 is slower than float32."""
    if device().type == "cuda":
        return torch.cuda.is_bf16_supported(including_emulation=False)
    return device().type == "cpu" and _cpu_has_bfloat16()


def gains_by_bfloat16(network: nn.Module) -> bool:
    """It pays only for the large networks."""
    large = sum(weight.numel() for weight in network.parameters()) > 5e6
    return large and has_bfloat16()


def precision(network: nn.Module, allows_bfloat16: bool) -> AbstractContextManager[Any]:
    enabled = allows_bfloat16 and gains_by_bfloat16(network)
    return torch.autocast(device().type, torch.bfloat16, enabled=enabled)


def _layout() -> torch.memory_format:
    """Channels-last is faster on CPUs and CUDA. MPS supports it only in part."""
    return torch.contiguous_format if device().type == "mps" else torch.channels_last


def placed(network: nn.Module) -> nn.Module:
    if isinstance(network, AsWritten):
        return network.to(device())
    return network.to(device(), memory_format=_layout())  # type: ignore[call-overload]


def laid_out(inputs: Tensor) -> Tensor:
    return inputs.contiguous(memory_format=_layout()) if inputs.ndim == 4 else inputs


def tensor(values: Array) -> Tensor:
    """From pinned memory, a transfer does not wait for the steps that CUDA has queued."""
    on_host = torch.from_numpy(values)
    if device().type == "cuda":
        return on_host.pin_memory().to(device(), non_blocking=True)
    return on_host.to(device())


def room_for_data() -> float:
    """The bytes that one set of samples may take on the device for a whole training."""
    if device().type == "cuda":
        free_bytes, _ = torch.cuda.mem_get_info()
        return _SHARE_OF_FREE_MEMORY * free_bytes
    return _MOST_HOST_BYTES
