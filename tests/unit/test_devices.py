"""Which device networks take. No GPU is needed: torch's answers about them are stood in for."""

import pytest
import torch
import yaml

from strideflow import StrideflowError
from strideflow._cli.commands import main
from strideflow._models.networks import adam, devices, runtime
from strideflow._project import gpu_check
from strideflow._project.registry import STUDIES
from strideflow._snakemake.machine import conda_environment
from strideflow._studies.style.architectures import CnnLstm


@pytest.fixture
def machine_with(monkeypatch):
    def set_up(*present, broken=False):
        def ones(size, device):
            if broken:
                raise RuntimeError("CUDA error: no kernel image is available\nMore detail")
            return torch.zeros(size)

        monkeypatch.setattr(torch.cuda, "is_available", lambda: "cuda" in present)
        monkeypatch.setattr(torch.backends.mps, "is_available", lambda: "mps" in present)
        monkeypatch.setattr(torch, "ones", ones)

    return set_up


@pytest.mark.parametrize(
    ("gpu", "present", "taken"),
    [
        (False, ["cuda", "mps"], "cpu"),
        (True, ["cuda", "mps"], "cuda"),
        (True, ["mps"], "mps"),
        ("mps", ["cuda", "mps"], "mps"),
        ("cuda", ["cuda"], "cuda"),
    ],
)
def test_the_device_is_the_one_asked_for(machine_with, gpu, present, taken):
    machine_with(*present)
    assert devices.chosen(gpu).type == taken


@pytest.mark.parametrize(("gpu", "present"), [(True, []), ("cuda", ["mps"]), ("mps", ["cuda"])])
def test_no_other_device_is_taken_in_its_place(machine_with, gpu, present):
    machine_with(*present)
    with pytest.raises(StrideflowError, match=r"no such GPU.*Set `gpu: false`"):
        devices.chosen(gpu)


def test_a_card_that_is_listed_but_cannot_compute_is_refused(machine_with):
    machine_with("cuda", broken=True)
    with pytest.raises(StrideflowError, match=r"no kernel image is available\)"):
        devices.chosen("cuda")


def test_the_lstm_stays_in_float32_under_autocast():
    network, seen = CnnLstm(3, 400, 2, 4, 0.1), {}
    network.cnn.register_forward_hook(lambda _, inputs, output: seen.update(cnn=output.dtype))
    network.lstm.register_forward_hook(lambda _, inputs, output: seen.update(lstm=output[0].dtype))
    with torch.autocast("cpu", torch.bfloat16):
        network(torch.zeros(2, 3, 400))
    assert seen == {"cnn": torch.bfloat16, "lstm": torch.float32}


def test_conda_is_made_to_take_a_cuda_build_and_otherwise_the_same_packages(monkeypatch):
    def packages(gpu, platform):
        with open(conda_environment(gpu, platform)) as stream:
            return list(map(str, yaml.safe_load(stream)["dependencies"]))

    variables = {}
    monkeypatch.setattr("os.environ", variables)
    plain = packages(False, "linux")
    assert packages(True, "darwin") == plain
    assert not variables
    for_cuda = packages(True, "linux")
    assert for_cuda != plain
    assert [name.replace("pytorch-gpu", "pytorch") for name in for_cuda] == plain
    assert "CONDA_OVERRIDE_CUDA" in variables


def test_the_check_has_every_network_and_needs_a_gpu(machine_with, capsys):
    networks = {"resnet50v2", "resnet18", "resnet50", "cnn_lstm", "cnn", "cnn1d"}
    assert {case.model for case in gpu_check.cases()} == networks
    machine_with()
    assert main(["check-gpu"]) == 1
    assert "No GPU can be used" in capsys.readouterr().err


@pytest.mark.parametrize("fault", [None, "outputs", "gradient", "step"])
def test_the_check_finds_a_device_that_computes_wrongly(fault, monkeypatch, capsys):
    """The CPU stands in for the GPU, with a fault that is there only while the GPU is in use."""
    monkeypatch.setattr(devices, "chosen", lambda gpu, **_: torch.device("cpu"))
    monkeypatch.setattr(runtime, "_set_up", devices.chosen)
    monkeypatch.setattr(runtime, "_gpu", False)
    case = gpu_check.Case(STUDIES["pronation"], "cnn1d", "quick")
    monkeypatch.setattr(gpu_check, "cases", lambda: [case])
    monkeypatch.setattr(gpu_check, "_TIMED_STEPS", 1)
    forward, step = torch.nn.Linear.forward, adam.adam

    def wrong_forward(layer, inputs):
        outputs = forward(layer, inputs)
        if runtime._gpu and fault == "gradient":
            return 2 * outputs - outputs.detach()
        return 1.01 * outputs if runtime._gpu and fault == "outputs" else outputs

    def wrong_step(*arguments, lr, **options):
        step(*arguments, lr=1.01 * lr if runtime._gpu and fault == "step" else lr, **options)

    monkeypatch.setattr(torch.nn.Linear, "forward", wrong_forward)
    monkeypatch.setattr(adam, "adam", wrong_step)
    assert main(["check-gpu"]) == (fault is not None)
    printed = capsys.readouterr()
    assert printed.out.count("FAILED") == (fault is not None)
    assert ("cnn1d under quick" in printed.err) == (fault is not None)
