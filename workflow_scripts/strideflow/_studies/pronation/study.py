"""Foot posture from each site and from all together."""

from typing_extensions import override

from strideflow._core.body import Site
from strideflow._models.settings import Recipe
from strideflow._studies.settings import FoldSettings
from strideflow._studies.study import Study, each_and_all


class Pronation(Study[FoldSettings]):
    @override
    def sensor_sets(self, sites: list[Site], recipe: Recipe) -> list[list[Site]]:
        return each_and_all(sites)
