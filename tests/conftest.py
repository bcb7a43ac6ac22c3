import os
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded", derandomize=True, deadline=None, max_examples=30, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture
def outside_data():
    """The folder of third-party test data, which is not part of the project."""
    folder = os.environ.get("SYMREL_TEST_DATA")
    if not folder:
        pytest.skip("set SYMREL_TEST_DATA to the folder of outside test data")
    return Path(folder)
