import os
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from tests.display import start_xvfb

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    preferences = tempfile.TemporaryDirectory(prefix="jostle-tests-")
    config.add_cleanup(preferences.cleanup)
    os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = preferences.name
    start_xvfb()


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels():
    from simcore.engine.rehearsal import rehearse
    from simcore.models import MODELS

    for kind in MODELS:
        rehearse(kind)
