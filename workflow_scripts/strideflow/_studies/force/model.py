"""What force models share. Their labels and predictions are stance curves in body weights."""

from abc import abstractmethod

from strideflow._core.samples import Samples
from strideflow._core.types import Array
from strideflow._models.base import Model, SettingsT


class ForceModel(Model[SettingsT]):
    @abstractmethod
    def band(self, samples: Samples) -> Array:
        """Half the width of a 95 % prediction band, at each point of stance."""
