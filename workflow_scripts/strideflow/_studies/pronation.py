"""Foot posture from each site and from all together."""

from strideflow._studies.base import Study, each_and_all


class Pronation(Study):
    def sensor_sets(self, sites: list[str], model: str) -> list[list[str]]:
        return each_and_all(sites)
