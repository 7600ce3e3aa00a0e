"""Checkpoints that are resumed only by the very training that wrote them."""

import hashlib
import logging
import pickle
import time
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

import torch

from strideflow._core.files import atomic

_log = logging.getLogger("strideflow")


class Checkpoint:
    """Named by a hash of `identity`: the data, the settings and the starting weights."""

    def __init__(self, folder: Path | None, every_s: float, identity: Iterable[bytes]) -> None:
        self.path: Path | None = None
        self.every_s, self.saved_at = every_s, time.monotonic()
        if folder is not None:
            key = hashlib.sha1(usedforsecurity=False)
            for part in identity:
                key.update(part)
            self.path = folder / f"{key.hexdigest()}.pt"

    def load(self) -> dict[str, Any] | None:
        if self.path is None or not self.path.exists():
            return None
        try:
            with zipfile.ZipFile(self.path) as archive:
                if archive.testzip() is not None:
                    raise zipfile.BadZipFile
            return torch.load(self.path, "cpu", weights_only=True)
        except (zipfile.BadZipFile, RuntimeError, OSError, pickle.UnpicklingError):
            _log.warning("The checkpoint %s is damaged; this training starts again.", self.path)
            return None

    def is_due(self, finished: bool) -> bool:
        """A training that was worth a checkpoint also keeps its end, for the job's later ones."""
        if self.path is None:
            return False
        return time.monotonic() - self.saved_at >= self.every_s or (finished and self.path.exists())

    def save(self, state: dict[str, Any]) -> None:
        assert self.path is not None
        # Through a Python file, so that a full disk is reported as such.
        with atomic(self.path) as partial, partial.open("wb") as stream:
            torch.save(state, stream)
        self.saved_at = time.monotonic()
