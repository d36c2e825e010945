import gc
import os
import sys
import tempfile

import pytest
from hypothesis import HealthCheck, settings

from app.render.qt_platform import prepare_qt_for_wine
from simcore.kernel_cache import cache_folder
from tests.display import start_xvfb

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_configure(config):
    preferences = tempfile.TemporaryDirectory(prefix="jostle-tests-")
    config.add_cleanup(preferences.cleanup)
    os.environ["XDG_CONFIG_HOME"] = os.environ["XDG_STATE_HOME"] = preferences.name
    if sys.platform == "win32":  # where the kernels lie in the same folder as the rest, and must stay there
        os.environ["JOSTLE_CACHE_DIR"] = str(cache_folder().parents[1])
        os.environ["WIN_PD_OVERRIDE_LOCAL_APPDATA"] = preferences.name
        prepare_qt_for_wine()
    os.environ.setdefault("OMP_WAIT_POLICY", "passive")  # threads that spin would starve the other test processes
    os.environ.setdefault("LP_NUM_THREADS", "0")  # Mesa draws in the calling thread, since every core is busy anyway
    start_xvfb()


@pytest.hookimpl(optionalhook=True)
def pytest_xdist_setupnodes():
    """Compile once for all the test processes."""
    from simcore.engine.compiling.compilation import compile_all

    compile_all()


@pytest.fixture(scope="session", autouse=True)
def compiled_kernels(request):
    from simcore.engine.compiling.warmup import warm_up
    from simcore.models import MODELS

    for kind in MODELS if len(request.session.items) > 5 else ():  # a few tests load only what they need
        warm_up(kind)
    gc.freeze()  # or each sweep would go over all that Numba and torch hold
