"""The published architectures, and the training loop."""

import logging

import numpy as np
import pytest
import torch
from torch import nn
from torch.overrides import TorchFunctionMode

from parts import PAPER, model_of
from strideflow import StrideflowError
from strideflow._core.samples import Samples, SampleTable
from strideflow._models.base import Fused, Progress
from strideflow._models.networks import runtime, training
from strideflow._models.networks.adam import Adam
from strideflow._models.networks.data import Data
from strideflow._models.networks.judging import score_of
from strideflow._models.networks.layers import LeanConv2d
from strideflow._models.networks.regime import Regime
from strideflow._models.networks.resnet50v2 import ResNet50V2
from strideflow._models.networks.resnets import grad_cam
from strideflow._studies.pronation.cnn1d import pronation_cnn
from strideflow._studies.style.architectures import CnnLstm, style_cnn

SETTINGS = {"epochs": 6, "learning_rate": 0.05, "schedule": "one_cycle"}
VALUES = np.random.default_rng(0).normal(size=(41, 3)).astype("f4")
DATA = Data(VALUES.__getitem__, (VALUES[:, 0] > 0).astype(int))


def count(module):
    return sum(weight.numel() for weight in module.parameters())


def sizes(network, kind, attribute):
    return [getattr(module, attribute) for module in network.modules() if isinstance(module, kind)]


def test_resnet50v2_has_the_published_parameter_count():
    for channels in (3, 12):
        network = ResNet50V2(channels, 119)
        assert count(network) - count(network.head) == 23_519_360 + 3136 * (channels - 3)


def test_the_other_networks_have_the_published_layers():
    lstm = CnnLstm(3, 5000, 8, 8, 1)
    assert sizes(lstm, nn.Conv2d, "out_channels") == [64, 64, 128, 128, 256, 256]
    assert (lstm.length, lstm.lstm.hidden_size, lstm.lstm.num_layers, lstm.lstm.bidirectional) == (
        625,
        256,
        2,
        True,
    )
    assert (sizes(lstm, nn.Linear, "out_features"), round(count(lstm) / 1e6)) == ([200, 8], 41)
    cnn = style_cnn(3, 5000, 8, 1)
    assert sizes(cnn, nn.Conv2d, "out_channels")[::2] == [128, 256, 384, 512]
    assert sizes(cnn, nn.Linear, "out_features") == [384, 200, 120, 8]
    assert set(sizes(lstm, nn.Conv2d, "kernel_size") + sizes(cnn, nn.Conv2d, "kernel_size")) == {
        (1, 3)
    }
    pronation = pronation_cnn(6, 200, 2, [50, 150, 150], 15, 1, pooling=False)
    assert (
        sizes(pronation, nn.Conv2d, "out_channels"),
        sizes(pronation, nn.Linear, "out_features"),
    ) == ([50, 150, 150], [1])


@pytest.mark.parametrize(
    ("study", "name", "shape"),
    [
        ("identification", "resnet50v2", (12, 126, 40)),
        ("identification", "resnet50", (12, 126, 40)),
        ("style", "cnn_lstm", (3, 5000)),
        ("style", "cnn", (3, 5000)),
        ("pronation", "cnn1d", (6, 200)),
    ],
)
def test_one_real_step_under_the_paper_preset(study, name, shape):
    grid = {
        "layers": [3],
        "first_filters": [50],
        "later_filters": [150],
        "kernel": [20],
        "batch_size": [100],
    }
    settings = PAPER[study] | {"network": PAPER[study]["network"] | {"epochs": 1}, "cnn1d": grid}
    table = SampleTable(
        label=np.arange(2), runner=np.array(["a", "b"]), recording=np.array(["a", "b"])
    )
    samples = Samples.of(
        np.random.default_rng(0).normal(size=(2, *shape)).astype("f4"),
        [f"foot_acc_{c:x}" for c in range(shape[0])],
        500,
        table,
    )
    model = model_of(study, name, settings, ["a", "b"])
    model.fit(samples)
    model = model.member(0) if isinstance(model, Fused) else model
    key, after = next(iter(model.state.pop("weights").items()))
    torch.manual_seed(0)
    # Adam's first step moves a weight by exactly the learning rate.
    assert np.abs(after - model.module().state_dict()[key].numpy()).max() == pytest.approx(
        settings["network"]["learning_rate"], rel=0.02
    )


@pytest.mark.parametrize("shape", [(26, 8), (8, 26), (126, 40)])
def test_lean_convolutions_change_no_result(shape):
    lean, plain = ResNet50V2(2, 3, 0.1).double(), ResNet50V2(2, 3, 0.1, nn.Conv2d).double()
    plain.load_state_dict(lean.state_dict())
    inputs = torch.randn(4, 2, *shape).double()
    torch.testing.assert_close(lean(inputs), plain(inputs))


def test_local_weights_are_loaded_and_others_refused(tmp_path):
    from torchvision.models import resnet18

    given = resnet18().state_dict()
    torch.save(given, tmp_path / "good.pt")
    (tmp_path / "bad.pt").write_text("not weights")

    def started(file):
        network = PAPER["identification"]["network"] | {
            "weights": {"resnet18": str(tmp_path / file)}
        }
        model = model_of("identification", "resnet18", {"network": network}, ["a", "b"])
        model.state["shape"] = [12, 26, 8]
        return model.module().state_dict()

    loaded = started("good.pt")
    torch.testing.assert_close(loaded["layer3.0.conv1.weight"], given["layer3.0.conv1.weight"])
    torch.testing.assert_close(loaded["conv1.weight"].sum(dim=1), given["conv1.weight"].sum(dim=1))
    with pytest.raises(StrideflowError, match="not the weights"):
        started("bad.pt")


def small():
    return nn.Sequential(nn.Linear(3, 8), nn.BatchNorm1d(8), nn.ReLU(), nn.Linear(8, 2))


def recorded(progress=None, data=DATA, validation=None, **changes):
    settings = SETTINGS | {key: changes.pop(key) for key in (*SETTINGS, "steps") if key in changes}
    regime = Regime(settings, 8, **changes)
    return training.train(small, data, validation, regime, 0, progress or Progress())


def trained(*arguments, **changes):
    return recorded(*arguments, **changes)[0]


def test_the_optimiser_is_pytorchs_adam():
    lean, plain = (ResNet50V2(2, 3, 0.1, conv).double() for conv in (LeanConv2d, nn.Conv2d))
    plain.load_state_dict(lean.state_dict())
    adam, reference = (
        Adam(runtime.placed(lean).parameters()),
        torch.optim.Adam(plain.parameters(), 1e-4),
    )
    for inputs in torch.randn(3, 8, 2, 26, 8).double():
        adam.step(torch.autograd.grad(lean(inputs).square().mean(), adam.parameters), 1e-4)
        reference.zero_grad()
        plain(inputs).square().mean().backward()
        reference.step()
    torch.testing.assert_close(lean.state_dict(), plain.state_dict(), atol=1e-6, rtol=0)


def test_the_best_validation_epoch_is_kept_and_a_stall_restarts(caplog):
    contrary, steady = (
        Data(DATA.load, 1 - DATA.targets),
        {"schedule": "constant", "learning_rate": 0.01},
    )
    np.testing.assert_equal(trained(validation=contrary, **steady), trained(epochs=1, **steady))
    with caplog.at_level(logging.INFO, "strideflow"):
        trained(validation=contrary, stall_epochs=2, **steady)
    assert "stalled at epoch 4" in caplog.text


def test_the_last_epoch_is_kept_where_the_paper_chose_none():
    contrary = Data(DATA.load, 1 - DATA.targets)
    weights, record = recorded(validation=contrary, keeps_best=False)
    np.testing.assert_equal(weights, trained())
    assert (record["kept_epoch"], record["kept_best"]) == (6, False)


def test_a_network_stops_early_once_it_has_the_fit_that_is_asked_for():
    contrary, steady = Data(DATA.load, 1 - DATA.targets), {"schedule": "constant", "epochs": 60}
    _, plain = recorded(validation=contrary, patience=2, learning_rate=1e-9, **steady)
    assert len(plain["curve"]) < 60
    steady["patience_from_fit"] = 0.98
    _, fitted = recorded(validation=contrary, patience=2, **steady)
    assert len(fitted["curve"]) < 60
    assert fitted["fit"] >= 0.98
    _, idle = recorded(validation=contrary, patience=2, learning_rate=1e-9, **steady)
    assert len(idle["curve"]) == 60
    assert idle["fit"] < 0.8


def test_a_network_with_nothing_left_to_learn_stops_unless_it_has_no_patience():
    apart = Data((VALUES + 3 * np.sign(VALUES)).__getitem__, DATA.targets)
    steady = {"data": apart, "validation": apart, "schedule": "constant", "epochs": 40}
    whole, stopped = (recorded(**steady, **more)[1]["curve"] for more in ({}, {"patience": 40}))
    assert len(whole) == 40
    assert len(stopped) == 1 + np.argmax([epoch["loss"] < 0.001 for epoch in whole]) < 20
    assert stopped == whole[: len(stopped)]


def test_held_samples_train_as_streamed_ones_without_a_transfer_in_each_step(monkeypatch):
    values, transfers = np.random.default_rng(0).normal(size=(400, 2, 3, 5)).astype("f4"), []
    send = runtime.tensor
    monkeypatch.setattr(runtime, "tensor", lambda sent: transfers.append(len(sent)) or send(sent))

    def layers():
        return nn.Sequential(nn.Flatten(), nn.Linear(30, 2))

    def weights_and_transfers():
        transfers.clear()
        data = Data(values.__getitem__, np.arange(400) % 2)
        regime = Regime(SETTINGS | {"epochs": 2}, 4, shuffles_segments=True)
        return training.train(layers, data, None, regime, 0, Progress())[0], len(transfers)

    held, few = weights_and_transfers()
    monkeypatch.setattr(runtime, "room_for_data", lambda: 0)
    streamed, many = weights_and_transfers()
    np.testing.assert_equal(held, streamed)
    assert few < 20 < 200 < many


def test_an_epoch_cannot_win_by_naming_the_only_validated_class():
    def merit(*logits):
        outputs = np.array([logits], "f4")
        return score_of(nn.Identity(), Data(outputs.__getitem__, np.zeros(1, int))).merit

    assert merit(0.1, 0, 0, 0) < merit(3, 3.1, 0, 0)


def test_the_budget_follows_the_amount_of_data():
    regime = Regime(SETTINGS | {"epochs": "auto", "steps": 1000}, 50)
    assert [regime.epochs(samples) for samples in (10, 1000, 4000, 10**7)] == [100, 50, 25, 1]
    assert Regime(SETTINGS, 50).epochs(4000) == 6


@pytest.mark.parametrize(("study", "name"), [("style", "cnn_lstm"), ("pronation", "cnn1d")])
def test_paper_starts_as_keras_does_and_adds_nothing(study, name):
    model = model_of(study, name, PAPER[study], ["a", "b"])
    model = model.member(0) if isinstance(model, Fused) else model
    chosen = {"layers": 1, "first_filters": 50, "kernel": 15, "batch_size": 50}
    model.state = {"shape": [3, 400], "chosen": chosen}
    network = model.module()
    first = next(module for module in network.modules() if isinstance(module, nn.Conv2d))
    fans = (first.in_channels + first.out_channels) * first.kernel_size[1]
    assert first.weight.abs().max().item() == pytest.approx((6 / fans) ** 0.5, rel=0.02)
    assert not first.bias.any()
    assert not model.regime().allows_bfloat16
    if name == "cnn1d":
        assert not sizes(network, nn.MaxPool2d, "stride")
    else:
        recurrent = network.lstm.weight_hh_l0
        torch.testing.assert_close(recurrent.T @ recurrent, torch.eye(256), atol=1e-4, rtol=0)
        assert not model.regime().keeps_best


def test_a_checkpoint_resumes_only_its_own_training(tmp_path, monkeypatch, caplog):
    progress, run_epoch = Progress("t", tmp_path, 0), training.run_epoch
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(training, "run_epoch", lambda *args: 1 / (args[-1] - 3) * run_epoch(*args))
        trained(progress, validation=DATA)
    (checkpoint,) = tmp_path.iterdir()
    with caplog.at_level(logging.INFO, "strideflow"):
        trained(progress, validation=DATA, learning_rate=0.04)
        trained(progress, Data((VALUES * 2).__getitem__, DATA.targets), DATA)
        assert "resumed" not in caplog.text
        np.testing.assert_equal(trained(progress, validation=DATA), trained(validation=DATA))
        assert len(recorded(progress, validation=DATA)[1]["curve"]) == 6
        assert "resumed after epoch 3" in caplog.text
        checkpoint.write_bytes(checkpoint.read_bytes()[:900])
        np.testing.assert_equal(trained(progress, validation=DATA), trained(validation=DATA))
        assert "damaged" in caplog.text


def test_grad_cam_points_at_a_planted_band():
    class Band(nn.Module):
        def __init__(self):
            super().__init__()
            self.stem = nn.Conv2d(1, 1, 1, bias=False)
            nn.init.ones_(self.stem.weight)

        def forward(self, x):
            return self.stem(x).mean(dim=(2, 3))

    values = np.zeros((4, 1, 20, 8), "f4")
    values[:, :, 12] = 1
    np.testing.assert_allclose(grad_cam(Band(), values.__getitem__, 4), values[0, 0])


def test_bfloat16_is_used_only_where_it_is_native(monkeypatch):
    large = nn.Linear(3000, 3000)
    for native, kind in ((True, torch.bfloat16), (False, torch.float32)):
        monkeypatch.setattr(runtime, "has_bfloat16", lambda native=native: native)
        with runtime.precision(runtime.placed(large), allows_bfloat16=True):
            assert large(runtime.tensor(np.ones((1, 3000), "f4"))).dtype == kind
        with runtime.precision(large, allows_bfloat16=False):
            assert large(runtime.tensor(np.ones((1, 3000), "f4"))).dtype == torch.float32


RESNETS = ["resnet50v2", "resnet18", "resnet50"]
#: Spectrograms that are one column or one row wide at the stem, in the middle, or never.
SPECTROGRAM_SIZES = [(26, 1), (1, 8), (3, 2), (26, 8), (8, 26), (51, 15), (126, 40)]


def resnet(name):
    network = PAPER["identification"]["network"] | {"width": 0.25}
    model = model_of("identification", name, {"network": network}, ["a", "b"])
    torch.manual_seed(0)
    return runtime.placed(model.build((6,), 2))


class Convolutions(TorchFunctionMode):
    """Records the arguments of every convolution that PyTorch is asked for."""

    def __init__(self):
        super().__init__()
        self.calls = []

    def __torch_function__(self, function, types, args=(), kwargs=None):
        if function is torch.conv2d:
            self.calls.append(args)
        return function(*args, **(kwargs or {}))


def convolutions_of(network, size):
    with Convolutions() as seen, torch.no_grad():
        network(
            runtime.laid_out(
                runtime.tensor(np.random.default_rng(0).normal(size=(8, 6, *size)).astype("f4"))
            )
        )
    assert seen.calls
    return seen.calls


@pytest.mark.parametrize("name", RESNETS)
def test_no_convolution_strides_along_an_axis_of_length_one(name):
    network = resnet(name)
    for size in SPECTROGRAM_SIZES:
        for inputs, _, _, strides, *_ in convolutions_of(network, size):
            along = zip(inputs.shape[2:], strides, strict=True)
            assert all(length > 1 or stride == 1 for length, stride in along), size


def weight_gradient(inputs, weight, options, in_bfloat16):
    weight = weight.detach().requires_grad_()
    with torch.autocast(runtime.device().type, torch.bfloat16, enabled=in_bfloat16):
        outputs = torch.conv2d(inputs, weight, None, *options)
    return torch.autograd.grad(outputs.float().square().sum(), weight)[0]


@pytest.mark.skipif(not runtime.has_bfloat16(), reason="this processor has no native bfloat16")
@pytest.mark.parametrize("name", RESNETS)
def test_bfloat16_gradients_agree_with_float32(name):
    """Layer by layer, because rounding grows without limit through a deep untrained network."""
    network = resnet(name)
    for size in SPECTROGRAM_SIZES:
        for inputs, weight, _, *options in convolutions_of(network, size):
            exact = weight_gradient(inputs, weight, options, in_bfloat16=False)
            rounded = weight_gradient(inputs, weight, options, in_bfloat16=True)
            assert (rounded - exact).norm() < 0.02 * exact.norm(), (size, inputs.shape)


@pytest.mark.parametrize("size", [(26, 1), (1, 8), (26, 8)])
def test_torchvisions_network_keeps_its_results(size):
    from torchvision.models import resnet18

    lean, plain = resnet("resnet18").double(), resnet18(num_classes=2)
    plain.conv1 = nn.Conv2d(6, 64, 7, 2, 3, bias=False)
    plain.double().load_state_dict(lean.state_dict())
    inputs = torch.randn(4, 6, *size).double()
    torch.testing.assert_close(lean.cpu()(inputs), plain(inputs))
