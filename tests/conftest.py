import os
import sys

import pytest
from hypothesis import HealthCheck, settings

# Two test processes share two cores.
os.environ.setdefault("OMP_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_search_path(monkeypatch):
    """Loading a lab's own model rewrites the import path, which must not reach the next test."""
    monkeypatch.setattr(sys, "path", list(sys.path))
