"""Keep a lab's fitted estimator as skops stores it, which is without a pickle."""

import sys
from pathlib import Path
from typing import Any

import numpy as np

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.types import Array
from strideflow._models.own.lab_code import blamed, lab_module, named
from strideflow._models.own.location import is_installed, is_labs_file, locate
from strideflow._models.settings import LabClass

_HARMLESS = ("numpy.dtype", "collections.OrderedDict", "collections.defaultdict")
#: The functions that scikit-learn's feature selectors hold.
_FEATURE_SCORES = {"chi2", "f_classif", "f_regression", "r_regression"}
_FEATURE_SCORES |= {"mutual_info_classif", "mutual_info_regression"}


def packed(estimator: object) -> Array:
    import skops.io

    return np.frombuffer(skops.io.dumps(estimator), np.uint8)


def _is_trusted(name: str, lab_class: LabClass) -> bool:
    """A class of scikit-learn or of the config's package, or anything from the lab's own files.

    Its module must have been imported already, so the stored name causes no import.
    """
    module_name, _, attribute = name.rpartition(".")
    module = sys.modules.get(module_name)
    found = vars(module).get(attribute) if module else None
    # A module also holds what it imports, such as `system` from `os`.
    if getattr(found, "__module__", None) != module_name:
        return False
    location, file = locate(lab_class), Path(getattr(module, "__file__", None) or "")
    if module is lab_module(lab_class) and not is_installed(file):
        return True
    if is_labs_file(file, location.root):
        return True
    if module_name.startswith("sklearn.feature_selection.") and attribute in _FEATURE_SCORES:
        return True
    packages = {"sklearn"} if location.file else {"sklearn", location.module.partition(".")[0]}
    return isinstance(found, type) and module_name.partition(".")[0] in packages


def unpacked(stored: Array, lab_class: LabClass) -> Any:
    """Only the config decides what the stored estimator may be made of."""
    import skops.io

    lab_module(lab_class)
    data = stored.tobytes()
    with blamed(lab_class, "being loaded"):
        names = skops.io.get_untrusted_types(data=data)
        foreign = [n for n in names if n not in _HARMLESS and not _is_trusted(n, lab_class)]
        if foreign:
            raise StrideflowError(
                f"{named(lab_class)} holds {listed(foreign)}, which is neither a scikit-learn class "
                "nor part of the code that the config names, and so is not loaded."
            )
        return skops.io.loads(data, trusted=names)
