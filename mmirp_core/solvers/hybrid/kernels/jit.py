"""How kernels are compiled."""

from collections.abc import Callable
from typing import Any, TypeVar, cast

import numba
from numba.core.caching import UserProvidedCacheLocator

from mmirp_core.solvers.hybrid.kernels.linking import EntryCompiler, KernelCompiler
from mmirp_core.solvers.kernel_cache import cache_folder

F = TypeVar("F", bound=Callable[..., Any])

# Kernels allocate nothing, so numba's reference counting is off: with it, every call that passes
# a tuple of arrays would cost more than the move that it makes.
_OPTIONS: dict[str, Any] = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}


def kernel(function: F) -> F:
    """Callable from other kernels only."""
    return cast(F, _compiled_once(function, forceinline=False))  # or it would inherit True


def inline(function: F) -> F:
    """A small kernel, copied into its callers."""
    return cast(F, _compiled_once(function, forceinline=True))


class CacheByContent(UserProvidedCacheLocator):
    """numba's own choice of folder would hang on where the code is installed."""

    def get_cache_path(self) -> str:
        return str(cache_folder())

    @classmethod
    def from_function(cls, py_func: Any, py_file: str) -> "CacheByContent":
        return cls(py_func, py_file)


def entry(function: F) -> F:
    """Callable from Python, kept on disk, and free of the interpreter lock."""
    config: Any = numba.config
    others, config.CACHE_LOCATOR_CLASSES = (
        config.CACHE_LOCATOR_CLASSES,
        f"{__name__}.CacheByContent",
    )
    try:
        return cast(
            F,
            numba.njit(cache=True, nogil=True, pipeline_class=EntryCompiler, **_OPTIONS)(function),
        )
    finally:
        config.CACHE_LOCATOR_CLASSES = others


def _compiled_once(function: Callable[..., Any], **options: bool) -> Any:
    """Take every integer argument as 64 bits: numba would compile a copy for each width."""
    settings = {**_OPTIONS, **options, "no_cpython_wrapper": True, "pipeline_class": KernelCompiler}
    dispatcher: Any = numba.njit(**settings)(function)
    template_for = dispatcher.get_call_template

    def widened(arguments: tuple[Any, ...], keywords: dict[str, Any]) -> Any:
        wide = [numba.int64 if isinstance(a, numba.types.Integer) else a for a in arguments]
        return template_for(tuple(wide), keywords)

    dispatcher.get_call_template = widened
    return dispatcher


@inline
def select(condition: bool, one: Any, other: Any) -> Any:
    """`one if condition else other` for integers of any width, without a branch."""
    return other ^ ((one ^ other) & -int(condition))
