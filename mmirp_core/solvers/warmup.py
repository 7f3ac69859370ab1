"""Compiling the hybrid's kernels, once: `python -m mmirp_core.solvers.warmup`."""

import subprocess
import time
import zlib
from collections.abc import Callable, Iterator
from contextlib import contextmanager, nullcontext, suppress
from functools import cache
from pathlib import Path
from typing import Any, cast

from filelock import FileLock

from mmirp_core.model.generator import generate
from mmirp_core.processes.child import Child
from mmirp_core.solvers.kernel_cache import cache_folder

MOST_COMPILING_SECONDS = 3600
USUAL_SECONDS = 60


def is_compiled() -> bool:
    """Whether the cache holds just what it held when the kernels last ran from it."""
    try:
        return (cache_folder() / "compiled").read_bytes() == _checksums()
    except OSError:
        return False


def _checksums() -> bytes:
    return str([zlib.crc32(file.read_bytes()) for file in _stored_files()]).encode()


def _stored_files() -> list[Path]:
    return sorted(cache_folder().glob("*.nb[ci]"))


def seconds_compiling() -> float:
    """How long the compilation has been running, in whichever process."""
    try:
        return max(time.time() - (cache_folder() / "begun").stat().st_mtime, 0)
    except OSError:
        return 0


def start_compiling() -> subprocess.Popen[bytes]:
    """In a process of its own, as a compilation cannot be interrupted. It may outlive this one."""
    child = Child(grace=MOST_COMPILING_SECONDS, quiet=True)
    child.call(compile_kernels)
    child.stop()
    return child.process


def load_kernels(give_up: Callable[[], bool] = lambda: False) -> bool:
    """Make the kernels ready to call. False if `give_up` came first; compiling then goes on."""
    if not is_compiled():
        compiler = start_compiling()  # if it fails, the call below fails here and shows why
        while compiler.poll() is None and not is_compiled():
            if give_up():
                return False
            time.sleep(0.05)
    _call_every_kernel()
    return True


@cache
def _call_every_kernel() -> None:
    # Imported here, so that asking `is_compiled` does not load numba.
    import numpy as np

    from mmirp_core.solvers.hybrid.annealer import Annealer
    from mmirp_core.solvers.hybrid.individual import Draft
    from mmirp_core.solvers.hybrid.problem import make_problem
    from mmirp_core.solvers.hybrid.scales import scales_of

    problem = make_problem(generate(3, 2, 2, 2).arrays)
    annealer = Annealer(problem, scales_of(problem))
    with _without_the_compiler() if is_compiled() else nullcontext():
        annealer.build(Draft([[] for _ in problem.slots], np.arange(3)), 1, annealer.scales.penalty)
    if not is_compiled():  # numba has stored them, or added a copy for this processor
        (cache_folder() / "compiled").write_bytes(_checksums())


@contextmanager
def _without_the_compiler() -> Iterator[None]:
    """numba sets its whole compiler up before it reads its cache, which is most of a start's time.

    Stored code needs only the runtime. If it cannot be read, compiling sets the rest up itself.
    """
    from numba.core.runtime import rtsys

    from mmirp_core.solvers.hybrid.kernels import entries

    stored = cast(Any, entries.run)._cache

    def load(signature: object, context: object) -> object:
        rtsys.initialize(context)
        with suppress(OSError):
            return stored._load_overload(signature, context)
        return None

    stored.load_overload = load
    try:
        yield
    finally:
        del stored.load_overload


def compile_kernels() -> None:
    with FileLock(cache_folder() / "lock"):
        if not is_compiled():
            (cache_folder() / "begun").touch()
            for damaged in _stored_files():
                damaged.unlink()
            _call_every_kernel()


if __name__ == "__main__":
    compile_kernels()
