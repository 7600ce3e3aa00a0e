"""What force models share. Their labels and predictions are stance curves in body weights."""

from abc import abstractmethod

from strideflow._models.base import Model
from strideflow._prepare.samples import Samples
from strideflow._types import Array


class ForceModel(Model):
    @abstractmethod
    def band(self, samples: Samples) -> Array:
        """Half the width of a 95 % prediction band, at each point of stance."""
