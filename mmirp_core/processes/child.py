"""The one launcher. Not `multiprocessing`, which would run a Streamlit page again in the child."""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Mapping
from contextlib import suppress
from pathlib import Path
from typing import Any

from mmirp_core.processes.worker import Done

ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}
# Ctrl-C, or closing the terminal, is ours to answer. Windows has no sessions: there, the flags are
# CREATE_NEW_PROCESS_GROUP and CREATE_NO_WINDOW, which gives the child a hidden console of its own.
_WINDOWS_FLAGS = 0x200 | 0x8000000


class Child:
    """A process that makes calls in turn. It outlives a stop, or us, by at most `grace` seconds."""

    def __init__(
        self, variables: Mapping[str, str] | None = None, grace: float = 0, quiet: bool = False
    ) -> None:
        self.process = subprocess.Popen(
            [sys.executable, "-m", "mmirp_core.processes", str(grace)],
            cwd=Path(__file__).resolve().parents[2],  # so that it imports this very copy of mmirp
            env={**os.environ, **(variables or {})},
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL if quiet else subprocess.PIPE,
            start_new_session=True,
            creationflags=_WINDOWS_FLAGS if sys.platform == "win32" else 0,
        )
        self._calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        self._last_printed = ""
        self._preparing = False
        self._relay = threading.Thread(target=self._pass_on_errors, daemon=True)
        self._relay.start()
        for task in (self._send, self._listen):
            threading.Thread(target=task, daemon=True).start()

    def call(self, function: Callable[[], object]) -> None:
        """Returns at once. `function` must pickle, as a module's function or its `partial` does."""
        self._calls.put(pickle.dumps(function))

    def prepare(self, function: Callable[[], object]) -> None:
        """A first call that tells nothing, and whose end is not heard of."""
        self._preparing = True
        self.call(function)

    def hear(self, seconds: float | None) -> Any:
        """What the call has told, and `Done` at its end. None after `seconds` of silence."""
        with suppress(queue.Empty):
            return self._messages.get(timeout=seconds)

    def stop(self) -> None:
        """Turn `worker.should_stop` true. The process ends when its calls have."""
        self._calls.put(b"")

    def kill(self) -> int:
        """End it now, with whatever it has started, and return its exit status."""
        if sys.platform != "win32" and self.process.returncode is None:
            with suppress(OSError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.stop()
        return self.process.wait()

    def _send(self) -> None:
        assert self.process.stdin
        with suppress(OSError), self.process.stdin as pipe:  # `_listen` reports a death
            while call := self._calls.get():
                pickle.dump(call, pipe)
                pipe.flush()

    def _pass_on_errors(self) -> None:
        if self.process.stderr:
            with self.process.stderr as lines:
                for line in (each.decode(errors="replace") for each in lines):
                    self._last_printed = line.strip()[:300] or self._last_printed
                    with suppress(OSError, ValueError):
                        print(line, end="", file=sys.stderr)

    def _listen(self) -> None:
        assert self.process.stdout
        with suppress(Exception), self.process.stdout as pipe:  # it may die in mid-message
            while True:
                message = pickle.load(pipe)
                if not self._preparing:
                    self._messages.put(message)
                self._preparing = False
        code = self.kill()
        self._relay.join(1)
        self._messages.put(Done(failure=_death(code, self._last_printed), died=True))


def _death(code: int, last_printed: str) -> str:
    how = f"was killed (signal {-code})" if code < 0 else f"ended early (exit status {code})"
    if code == -9:
        why = "The system does that when memory runs out."
    elif last_printed:
        why = f"It last said: {last_printed}"
    else:
        why = "It gave no reason; a library may have crashed, or another program ended it."
    return f"The worker process {how}. {why}"
