"""All that Jostle changes in how Numba compiles and caches. It rests on Numba's private classes, so check it whenever
the range of Numba's versions is widened.
"""

import hashlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any

import llvmlite.binding as llvm
from numba.core import caching, codegen, compiler

from simcore.kernel_cache import cache_folder, shipped_folder

_STEPS_OF_A_PARALLEL_LOOP = "__numba_parfor_gufunc", "<numba.np.ufunc.wrappers", "parallelgufuncwrapper"


class _Library(codegen.JITCodeLibrary):
    def _optimize_functions(self, module: Any) -> None:
        """Like Numba's, but builds no optimiser for a function that is only declared."""
        module.data_layout = self._codegen._data_layout
        for function in module.functions:
            if not function.is_declaration:
                manager, builder = self._codegen._function_pass_manager()
                manager.run(function, builder)


class _LinkOnlyLibrary(_Library):
    """Code that only runs as part of its caller, and so needs no machine code of its own."""

    def _finalize_final_module(self) -> None:
        self._finalize_dynamic_globals()
        names = [each.name for each in self._final_module.global_variables if each.name.startswith("_ZN08NumbaEnv")]
        # Numba stores each function's environment in such a variable, which must therefore exist.
        self._codegen._add_module(llvm.parse_assembly("".join(f'@"{n}" = common global ptr null\n' for n in names)))
        self._finalized = True


class _WrapperLibrary(_LinkOnlyLibrary):
    """One of the wrappers round the body of a parallel loop. The kernel that holds them all is optimised once."""

    def _optimize_final_module(self) -> None:
        pass


class LeanCompiler(compiler.Compiler):
    """Numba optimises the body of a parallel loop, and makes machine code of it, once for each of its four wrappers.
    This compiler does so once, and makes no machine code for a function that Python cannot call.
    """

    def compile_extra(self, function: Callable[..., Any]) -> Any:
        generator = self.state.targetctx.codegen()
        kind = _LinkOnlyLibrary if self.state.flags.no_cpython_wrapper else _Library
        self.state.library = kind(generator, function.__qualname__)
        self.state.library.enable_object_caching()
        if not self.state.flags.auto_parallel.enabled:
            return super().compile_extra(function)
        usual = generator.create_library

        def create_library(name: str) -> Any:
            return _WrapperLibrary(generator, name) if name.startswith(_STEPS_OF_A_PARALLEL_LOOP) else usual(name)

        generator.create_library = create_library  # Numba's compiler lock keeps other threads out meanwhile
        try:
            return super().compile_extra(function)
        finally:
            generator.create_library = usual


class _EntryFiles(caching.IndexDataCacheFile):
    """A file for each compiled version of a kernel. Without Numba's index, several processes can write at once."""

    def __init__(self, kernel_name: str) -> None:
        self._name = kernel_name

    def save(self, key: Any, data: Any) -> None:
        with suppress(OSError):  # on a full disk it is compiled again next time
            self._save_data(cache_folder() / self._name_file(key), (key, data))

    def load(self, key: Any) -> Any:
        for folder in filter(None, (shipped_folder(), cache_folder())):
            with suppress(OSError, EOFError):
                found, data = self._load_data(folder / self._name_file(key))
                if found == key:
                    return data
        return None

    def _name_file(self, key: Any) -> str:
        return f"{self._name}-{hashlib.sha256(repr(key).encode()).hexdigest()[:12]}.nbc"

    def _data_path(self, path: Path) -> str:
        return str(path)


class _Locator:
    def __init__(self, source: str) -> None:
        self._py_file = source

    def ensure_cache_path(self) -> None:
        with suppress(OSError):
            cache_folder().mkdir(parents=True, exist_ok=True)


class _Serialiser(caching.CompileResultCacheImpl):
    def __init__(self, function: Callable[..., Any]) -> None:
        self._locator, self._lineno = _Locator(function.__code__.co_filename), function.__code__.co_firstlineno


class KernelCache(caching.FunctionCache):
    """Unlike Numba's, its entries do not depend on where the sources or the program lie, so a bundle can ship them."""

    def __init__(self, function: Callable[..., Any]) -> None:
        self._name, self._py_func = function.__qualname__, function
        self._impl, self._cache_path = _Serialiser(function), str(cache_folder())
        self._cache_file = _EntryFiles(f"{function.__module__.removeprefix('simcore.')}.{function.__name__}")
        self.enable()
