"""What every child process runs: the calls that its parent sends, until it is told to end.

The parent holds our standard input open. It closes on a stop, and however the parent dies.
"""

import os
import pickle
import queue
import signal
import sys
import threading
import time
import traceback
from collections.abc import Callable
from contextlib import suppress
from typing import Any, BinaryIO, NamedTuple

from mmirp_core.model.errors import MmirpError

# Is told what goes on, and the share of that which is done. To stop the work, it raises.
Report = Callable[[str, float], object]
_stop = threading.Event()
_to_parent: BinaryIO | None = None


class StoppedError(Exception):
    """Raised by a Report to end the work."""


class Done(NamedTuple):
    """The last word on a call."""

    result: Any = None
    failure: str = ""  # for the user
    died: bool = False  # the process ended without an answer


def should_stop() -> bool:
    """Whether the call should save its work and return. Never true outside a child process."""
    return _stop.is_set()


def tell(message: object) -> None:
    """Send the parent a message, if there is one to hear it."""
    if _to_parent:
        with suppress(OSError):
            _to_parent.write(pickle.dumps(message))
            _to_parent.flush()


def report_or_stop(doing: str, share: float) -> None:
    """The Report of work in a child process."""
    if should_stop():
        raise StoppedError
    tell((doing, share))


def unreported(doing: str, share: float) -> None:
    pass


def reason_for(error: Exception) -> str:
    """Why work failed, in words for its user."""
    if isinstance(error, MmirpError):
        return str(error)
    if isinstance(error, MemoryError):
        return "The machine ran out of memory."
    with suppress(OSError):  # the parent, which passes it on, may have gone
        traceback.print_exception(error)
    return f"mmirp met an internal error ({type(error).__name__}: {error})."


def serve(grace: float) -> None:
    """`grace` seconds after it should have stopped, the process is ended."""
    global _to_parent
    # Copies, so that nothing a call reads or prints gets between the two sides. On Windows, a read
    # that is pending on descriptor 0 would also block libraries from loading.
    from_parent, _to_parent = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()

    def watch_parent() -> None:
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            while True:
                calls.put(pickle.load(from_parent))
        _stop.set()
        calls.put(b"")

    def end_after_grace() -> None:
        _stop.wait()
        time.sleep(grace)
        _end()

    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: _stop.set())
    for task in (watch_parent, end_after_grace):
        threading.Thread(target=task, daemon=True).start()
    while call := calls.get():
        try:
            tell(Done(pickle.loads(call)()))
        except Exception as error:
            tell(Done(failure=reason_for(error)))
    _end()


def _end() -> None:
    """With whatever a call has started. A normal exit would wait for threads that do not answer."""
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)
    os._exit(1)
