"""Only a file that has been shown to be damaged is called so."""

import errno
import subprocess
import sys

import h5py
import numpy as np
import pytest

from strideflow import StrideflowError
from strideflow._core import hdf5

VALUES = np.arange(5000.0)


@pytest.fixture
def path(tmp_path):
    with hdf5.create(tmp_path / "model.h5", "model", {}) as file:
        hdf5.store(file, "values", VALUES)
    return tmp_path / "model.h5"


def values_in(path, name="values", kind="model"):
    with hdf5.load(path, kind) as file:
        return file[name][()]


def refusal(*arguments, **options):
    with pytest.raises(StrideflowError) as caught:
        values_in(*arguments, **options)
    assert "damaged" not in str(caught.value)
    assert "delete" not in str(caught.value).lower()
    return str(caught.value)


@pytest.mark.parametrize("mode", ["r", "r+"])
@pytest.mark.parametrize("locking", [None, True, False, "best-effort"])
def test_a_file_that_is_open_in_h5py_is_read(path, mode, locking):
    with h5py.File(path, mode, locking=locking) as theirs:
        np.testing.assert_equal(values_in(path), VALUES)
        np.testing.assert_equal(theirs["values"][()], VALUES)


def test_a_file_that_another_program_has_open_for_writing_is_not_damaged(path):
    code = "import h5py, sys; file = h5py.File(sys.argv[1], 'r+'); print(flush=True); input()"
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen([sys.executable, "-c", code, path], **pipes) as other:
        other.stdout.readline()
        try:
            assert "open for writing in another program" in refusal(path)
        finally:
            other.communicate(b"\n")


def test_a_missing_foreign_or_edited_file_is_not_damaged(path):
    assert "No such file" in refusal(path.with_name("other.h5"))
    assert "not a strideflow samples file" in refusal(path, kind="samples")
    assert "intact, but lacks" in refusal(path, "absent")


def test_an_error_of_other_work_is_not_blamed_on_the_file(path):
    with pytest.raises(OSError, match="No space"), hdf5.load(path, "model"):
        raise OSError(errno.ENOSPC, "No space left on device")


@pytest.mark.parametrize("harm", ["cut", "flipped", "emptied"])
def test_a_damaged_file_is(path, harm):
    content = bytearray(path.read_bytes())
    content[len(content) // 2] ^= 1
    path.write_bytes({"cut": content[:3000], "flipped": content, "emptied": b""}[harm])
    with pytest.raises(StrideflowError, match=r"is damaged.*Delete it"):
        values_in(path)
