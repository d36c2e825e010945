import ast
import subprocess
import sys

import pytest

from simcore import kernel_cache
from simcore.kernel_cache import kernel_sources
from tests.support import ROOT

AFTER_WARM_UP = """
from simcore import Simulation, builtin_scenes, load_scene
from simcore.engine.compiling.compilation import list_kinds
from simcore.engine.compiling.signatures import list_signatures
from simcore.engine.compiling.warmup import warm_up
from simcore.jit import KERNELS

for kind in list_kinds():
    warm_up(kind)
    used = {(kernel, types) for kernel in KERNELS for types in kernel.overloads}
    assert set(list_signatures(kind)) <= used, "run resources/scripts/make_signatures.py"
listed = {each for kind in list_kinds() for each in list_signatures(kind)}
assert used == listed, "run resources/scripts/make_signatures.py"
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


def test_a_second_start_compiles_nothing_and_the_warm_up_leaves_no_kernel_for_the_run():
    ready, after_running = map(int, python(AFTER_WARM_UP).split())
    assert ready == after_running > 0


def test_reading_a_scene_imports_neither_numba_nor_qt():
    loaded = python("import simcore, sys; simcore.load_scene('concert'); print(*sys.modules)").split()
    assert "shapely" in loaded
    assert not {"numba", "PySide6", "h5py"} & set(loaded)


def files_read_by_kernels(path):
    """Where the names come from that the kernels of one file use, type aliases aside."""
    body = ast.parse(path.read_text(encoding="utf-8")).body
    homes = {alias.name: node.module for node in body if isinstance(node, ast.ImportFrom) for alias in node.names}
    kernels = [node for node in body if isinstance(node, ast.FunctionDef) and node.decorator_list]
    used = {node.id for kernel in kernels for node in ast.walk(kernel) if isinstance(node, ast.Name)} - {"Triple"}
    modules = {homes[name] for name in used & homes.keys()} - {"simcore.arrays"}
    return {file for module in modules if (file := ROOT / f"{module.replace('.', '/')}.py").exists()}


def test_the_cache_is_named_after_the_files_that_kernels_read_and_no_others():
    sources = set(kernel_sources())
    with_kernels = {path for path in sources if "\nfrom simcore.jit " in path.read_text(encoding="utf-8")}
    assert set().union(*map(files_read_by_kernels, with_kernels)) <= sources
    assert ROOT / "simcore/space/walls.py" in sources
    assert not {ROOT / "simcore/engine/simulation.py", ROOT / "simcore/models/walkers/model.py"} & sources


LEVEL = {"NUMBA_CPU_NAME": "x86-64-v3", "NUMBA_CPU_FEATURES": ""}


@pytest.mark.parametrize(
    ("given", "wanted"),
    [({}, LEVEL), ({"NUMBA_CPU_NAME": "x86-64-v3"}, LEVEL), ({"NUMBA_CPU_NAME": "k8"}, {"NUMBA_CPU_NAME": "k8"})],
    ids=["first process", "its child on Windows", "the user's own choice"],
)
def test_each_process_of_a_bundle_takes_the_shipped_kernels(monkeypatch, given, wanted):
    with monkeypatch.context() as patch:
        patch.setattr(kernel_cache, "processor_variables", lambda: LEVEL)
        patch.setattr("os.environ", variables := dict(given))
        kernel_cache.use_shipped_kernels()
    assert variables == wanted
