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
            stderr=subprocess.DEVNULL if quiet else None,
            start_new_session=True,  # Ctrl-C, or closing the terminal, is ours to answer
        )
        self._calls: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        self._messages: queue.SimpleQueue[Any] = queue.SimpleQueue()
        for task in (self._send, self._listen):
            threading.Thread(target=task, daemon=True).start()

    def call(self, function: Callable[[], object]) -> None:
        """Returns at once. `function` must pickle, as a module's function or its `partial` does."""
        self._calls.put(pickle.dumps(function))

    def hear(self, seconds: float) -> Any:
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

    def _listen(self) -> None:
        assert self.process.stdout
        with suppress(Exception), self.process.stdout as pipe:  # it may die in mid-message
            while True:
                self._messages.put(pickle.load(pipe))
        code = self.kill()
        how = f"was killed (signal {-code})" if code < 0 else f"ended early (exit status {code})"
        self._messages.put(Done(failure=f"The worker process {how}.", died=True))
