"""The Numba options, in one place.

- `kernel`: a loop that allocates nothing. It counts no references, which threads would fight over.
- `subroutine`: the same, if only kernels call it. It compiles faster, since Python needs no way in.
- `inline`: a small function that only kernels call.
- `pasted`: the same, for one that returns a view of an array, which needs its text pasted into the kernel.
- `parallel`: a thin `prange` over chunks. It cannot take a tuple inside a tuple.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any, TypeVar, cast

import numba
import numpy as np
from llvmlite import ir
from numba.core import cgutils
from numba.extending import intrinsic

from simcore.arrays import Floats
from simcore.numba_internals import KernelCache, LeanCompiler

if TYPE_CHECKING:
    prange = range
    f32 = float
    signed = unsigned = int
else:
    prange = numba.prange
    f32 = np.float32  # a bare 1.0 would widen a whole expression to float64
    signed = np.int64  # `prange` counts in both kinds of integer, and would compile its callee for each
    unsigned = np.uint64  # an unsigned index skips the test for negative ones

Function = TypeVar("Function", bound=Callable[..., Any])

BLOCK = 16
KERNELS: list[Any] = []
MAX_THREADS: int = numba.config.NUMBA_NUM_THREADS

# Everything in fastmath but the promises of no NaN and no infinity, which kernels do test for.
_FAST_MATH = {"nsz", "arcp", "contract", "afn", "reassoc"}
_PEOPLE_PER_THREAD = 500  # with fewer, waking a thread costs more than it saves
_one_caller = threading.RLock()


def _decorator(*, cache: bool, **options: Any) -> Callable[[Function], Function]:
    def decorate(function: Function) -> Function:
        compiled = numba.njit(
            function,
            nogil=True,
            error_model="numpy",
            fastmath=_FAST_MATH,
            no_cfunc_wrapper=True,
            pipeline_class=LeanCompiler,
            **options,
        )
        if cache and not numba.config.DISABLE_JIT:
            compiled._cache = KernelCache(function)
        KERNELS.append(compiled)
        return cast(Function, compiled)

    return decorate


inline = _decorator(cache=False, _nrt=False, forceinline=True, no_cpython_wrapper=True)
pasted = _decorator(cache=False, inline="always")
subroutine = _decorator(cache=False, _nrt=False, no_cpython_wrapper=True)
kernel = _decorator(cache=True, _nrt=False)
parallel = _decorator(cache=True, parallel=True)


@contextmanager
def threads_for(people: int, limit: int | None) -> Iterator[None]:
    """Hold this while calling parallel kernels: Numba's workqueue aborts on a second caller."""
    with _one_caller:
        usual = numba.get_num_threads()
        numba.set_num_threads(max(1, min(limit or MAX_THREADS, MAX_THREADS, people // _PEOPLE_PER_THREAD)))
        try:
            yield
        finally:
            numba.set_num_threads(usual)


def chunk_count() -> int:
    """Return how many shares to cut a parallel loop into."""
    return numba.get_num_threads()


@inline
def chunk_range(count: int, chunk: int, chunks: int) -> tuple[int, int]:
    """Return the share of `count` items that one chunk takes."""
    return count * signed(chunk) // chunks, count * (signed(chunk) + 1) // chunks


@intrinsic  # type: ignore[untyped-decorator]
def _copy_block(_: Any, source: Any, start: Any, target: Any, at: Any) -> Any:
    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> None:
        block = ir.VectorType(ir.FloatType(), BLOCK)

        def address(k: int) -> Any:
            array = context.make_array(signature.args[k])(context, builder, arguments[k])
            return builder.bitcast(builder.gep(array.data, [arguments[k + 1]]), block.as_pointer())

        builder.store(builder.load(address(0), align=4, typ=block), address(2), align=4)

    if all(array.dtype == numba.float32 and array.layout == "C" for array in (source, target)):
        return numba.void(source, numba.intp, target, numba.intp), generate
    return None


copy_block: Callable[[Floats, int, Floats, int], None] = _copy_block
"""`target[at : at + BLOCK] = source[start : start + BLOCK]` as one vector move, with no check of bounds."""


@intrinsic  # type: ignore[untyped-decorator]
def _array_at(_: Any, address: Any, shape: Any, dtype: Any) -> Any:
    kind = numba.types.Array(dtype.instance_type, shape.count, "C")

    def generate(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        array, lengths = context.make_array(kind)(context, builder), cgutils.unpack_tuple(builder, arguments[1])
        strides = [context.get_constant(numba.intp, kind.dtype.bitwidth // 8)]
        for length in lengths[:0:-1]:
            strides.insert(0, builder.mul(strides[0], length))
        data = builder.inttoptr(arguments[0], array.data.type)
        context.populate_array(array, data=data, shape=lengths, strides=strides, itemsize=strides[-1], meminfo=None)
        return array._getvalue()

    return kind(numba.int64, numba.types.UniTuple(numba.intp, shape.count), dtype), generate


array_at: Callable[[int, tuple[int, ...], type], Any] = _array_at
"""A view of the array whose `ctypes.data`, shape and type are given. Someone else must keep that array alive."""


@inline
def decay(x: float) -> float:
    """exp(-x) for x ≥ 0 to 0.1% while it matters, in arithmetic that vectorises."""
    y = min(x, f32(30)) * f32(-1 / 32)
    e = f32(1) + y * (f32(1) + y * (f32(1 / 2) + y * (f32(1 / 6) + y * (f32(1 / 24) + y * f32(1 / 120)))))
    for _ in range(5):
        e *= e
    return e
