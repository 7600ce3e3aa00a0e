"""Before the first job, check that this machine can fit the models that the run has to fit.

The check imports torch or XGBoost, so it runs as a program of its own, and Snakemake stays light.
"""

import json
import sys

from strideflow._core.errors import StrideflowError, listed
from strideflow._core.processes import last_words, run_module
from strideflow._models.libraries import require
from strideflow._models.settings import Gpu


def _check(libraries: dict[str, list[str]], gpu: Gpu) -> None:
    for model, needed in libraries.items():
        require(needed, model)
    if gpu:
        from strideflow._models.networks import devices

        devices.chosen(gpu)


def check_machine(libraries: dict[str, list[str]], gpu: Gpu) -> None:
    """`libraries` are by model. `gpu` is what networks are to use on this very machine."""
    if not libraries:
        return
    done = run_module(__name__, json.dumps([libraries, gpu]))
    if done.returncode:
        crash = f"Python stopped while loading the libraries of {listed(libraries)}"
        message = done.stdout.strip() or f"{crash} ({last_words(done)}). Reinstall them."
        raise StrideflowError(message)


if __name__ == "__main__":
    try:
        _check(*json.loads(sys.argv[1]))
    except StrideflowError as error:
        print(error)
        sys.exit(1)
