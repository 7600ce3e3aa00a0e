"""Import and call a lab's class, and turn whatever goes wrong in it into a message that names it."""

import copy
import importlib.util
import inspect
import random
import sys
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from types import ModuleType
from typing import Any

import numpy as np

from strideflow._core.errors import StrideflowError, nearest
from strideflow._core.files import digest
from strideflow._core.paths import SCRIPTS
from strideflow._models.own.location import is_installed, is_labs_file, locate
from strideflow._models.settings import LabClass

#: The lab folders that this process has imported from.
_roots: set[Path] = set()


def named(lab_class: LabClass) -> str:
    return f"Own model `{lab_class['name']}` ({lab_class['path']})"


def _last_place(error: BaseException, folder: str) -> str:
    """The deepest line of the lab's own files, if the error passed through any."""
    stack = traceback.extract_tb(error.__traceback__)
    frames = [frame for frame in stack if is_labs_file(Path(frame.filename), Path(folder))]
    return f" at {Path(frames[-1].filename).name}, line {frames[-1].lineno}" if frames else ""


@contextmanager
def blamed(lab_class: LabClass, doing: str) -> Iterator[None]:
    try:
        yield
    except StrideflowError:
        raise
    except (Exception, SystemExit) as error:
        raise StrideflowError(
            f"{named(lab_class)} failed while {doing}{_last_place(error, lab_class['folder'])}: "
            f"{type(error).__name__}: {str(error).rstrip('.')}. Correct the class, or its entry "
            "under `own_models`."
        ) from error


def _from_file(path: Path) -> ModuleType:
    """Under the file's own name, so that its neighbours can import it too, unless that is taken."""
    name = path.stem
    taken = importlib.util.find_spec(name) if name.isidentifier() else None
    if taken and taken.origin and Path(taken.origin).resolve() == path.resolve():
        return importlib.import_module(name)
    name = f"lab_file_{digest(name)}"
    if name not in sys.modules or sys.modules[name].__file__ != str(path):
        spec = importlib.util.spec_from_file_location(name, path)
        assert spec and spec.loader
        sys.modules[name] = importlib.util.module_from_spec(spec)
        try:
            spec.loader.exec_module(sys.modules[name])
        except BaseException:
            del sys.modules[name]
            raise
    return sys.modules[name]


def _search_first(root: Path) -> None:
    """Let imports look in a lab's folder before all but the standard library and installed packages.

    A helper there may share its name with a rule's script, or with another model's helper.
    """
    entries = [entry for entry in sys.path if Path(entry) not in (root, SCRIPTS)]
    installed = [place for place, entry in enumerate(entries) if is_installed(Path(entry))]
    entries.insert(installed[0] + 1 if installed else len(entries), str(root))
    sys.path[:] = entries
    for helper in root.glob("*.py"):
        loaded_from = getattr(sys.modules.get(helper.stem), "__file__", None)
        if loaded_from and Path(loaded_from).parent in _roots - {root}:
            del sys.modules[helper.stem]
    _roots.add(root)


def lab_module(lab_class: LabClass) -> ModuleType:
    location = locate(lab_class)
    _search_first(location.root)
    with blamed(lab_class, "being imported"):
        if location.file:
            return _from_file(location.file)
        return importlib.import_module(location.module)


def imported(lab_class: LabClass) -> Callable[..., object]:
    """The class, or a function that returns a model."""
    module, location = lab_module(lab_class), locate(lab_class)
    found = getattr(module, location.name, None)
    if hasattr(found, "fit") and not callable(found):
        raise StrideflowError(
            f"{named(lab_class)}: {location.name!r} is a finished object, and each fold needs a "
            "fresh one. Name a function that builds and returns it."
        )
    if not callable(found):
        names = [name for name, value in vars(module).items() if callable(value)]
        raise StrideflowError(
            f"{named(lab_class)}: there is no class {location.name!r} in {location.module}. "
            f"{nearest(location.name, names)}"
        )
    return found


def _offered(shape: tuple[int, ...], outputs: int) -> dict[str, object]:
    """The sizes that a network needs to know, under their usual names."""
    return {
        **dict.fromkeys(("shape", "input_shape"), shape),
        **dict.fromkeys(("channels", "in_channels", "n_channels", "in_features"), shape[0]),
        **dict.fromkeys(("outputs", "n_outputs", "n_classes", "num_classes", "classes"), outputs),
        "out_features": outputs,
    }


def is_torch(model: object) -> bool:
    """Of a class or an instance. Whatever is a torch module has imported torch already."""
    kind = model if isinstance(model, type) else type(model)
    return "torch" in sys.modules and issubclass(kind, sys.modules["torch"].nn.Module)


def built(lab_class: LabClass, shape: tuple[int, ...], outputs: int, seed: int) -> Any:
    """A fresh instance. It gets the sizes and the seed that it asks for, unless `settings` has them."""
    maker = imported(lab_class)
    # Steps of a pipeline that have no seed of their own draw from these.
    random.seed(seed)
    np.random.seed(seed)
    if "torch" in sys.modules:
        sys.modules["torch"].manual_seed(seed)
    offered: dict[str, object] = {"random_state": seed}
    if is_torch(maker) or not isinstance(maker, type):
        offered |= _offered(shape, outputs)
    try:
        asked = set(inspect.signature(maker).parameters)
    except ValueError:  # A compiled class may have no signature.
        asked = set()
    arguments = {name: value for name, value in offered.items() if name in asked}
    with blamed(lab_class, "being built"):
        return maker(**arguments | copy.deepcopy(lab_class["arguments"]))
