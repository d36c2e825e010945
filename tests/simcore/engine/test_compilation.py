import subprocess
import sys

from tests.support import ROOT

AFTER_REHEARSAL = """
from simcore import Simulation, builtin_scenes, load_scene
from simcore.engine.rehearsal import rehearse
from simcore.jit import KERNELS
from simcore.models import MODELS

for kind in MODELS:
    rehearse(kind)
assert not any(kernel.stats.cache_misses for kernel in KERNELS), "the cache was not used"
ready = sum(len(kernel.signatures) for kernel in KERNELS)
for name in builtin_scenes():
    simulation = Simulation(load_scene(name))
    simulation.run(until=0.2)
    simulation.frame()
print(ready, sum(len(kernel.signatures) for kernel in KERNELS))
"""


def python(code):
    return subprocess.run([sys.executable, "-c", code], cwd=ROOT, check=True, stdout=subprocess.PIPE, text=True).stdout


def test_a_second_start_compiles_nothing_and_the_rehearsal_leaves_no_kernel_for_the_run():
    ready, after_running = map(int, python(AFTER_REHEARSAL).split())
    assert ready == after_running > 0


def test_reading_a_scene_imports_neither_numba_nor_qt():
    loaded = python("import simcore, sys; simcore.load_scene('concert'); print(*sys.modules)").split()
    assert "shapely" in loaded
    assert not {"numba", "PySide6", "h5py"} & set(loaded)
