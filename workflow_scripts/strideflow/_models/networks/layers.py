"""What the papers' networks share."""

import torch
from torch import nn

_FEWEST_UNITS = 4


def sized(units: int, width: float) -> int:
    """A published number of filters or units, at the network's `width`."""
    return max(_FEWEST_UNITS, round(units * width))


def _start_lstm_as_keras(lstm: nn.LSTM) -> None:
    for name, values in lstm.named_parameters():
        if name.startswith("weight_ih"):
            nn.init.xavier_uniform_(values)
        elif name.startswith("weight_hh"):
            nn.init.orthogonal_(values)
        else:
            nn.init.zeros_(values)
        if name.startswith("bias_ih"):
            # The forget gate is the second of four, and starts open.
            values[lstm.hidden_size : 2 * lstm.hidden_size] = 1


@torch.no_grad()
def start_as_keras(network: nn.Module) -> None:
    """Draw the weights as Keras does by default, in which the papers' networks were written."""
    for module in network.modules():
        if isinstance(module, nn.Conv2d | nn.Linear):
            nn.init.xavier_uniform_(module.weight)
            if module.bias is not None:
                nn.init.zeros_(module.bias)
        elif isinstance(module, nn.LSTM):
            _start_lstm_as_keras(module)
