"""Running a request in a child process, so that a crash or a hang costs only that request."""

import json
import math
import os
import queue
import signal
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path
from typing import Any

Reply = dict[str, Any]  # the fields of a Record: "result" and "seconds", or "error"

ATTEMPTS = 2  # for a task whose process dies
POLL_SECONDS = 0.1
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Child:
    def __init__(self) -> None:
        self._process = subprocess.Popen(
            [sys.executable, "-m", f"{__package__}.child"],
            cwd=Path(__file__).resolve().parents[2],  # so that it imports this very copy of mmirp
            env=_ONE_THREAD | dict(os.environ),
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            start_new_session=True,  # Ctrl-C is for the runner, and must not look like a crash
        )
        self._replies: queue.SimpleQueue[bytes] = queue.SimpleQueue()
        threading.Thread(target=self._listen, daemon=True).start()

    def ask(self, request: str, give_up: Callable[[], bool]) -> Reply | None:
        """None if the process died or `give_up` came first."""
        assert self._process.stdin
        with suppress(OSError):  # it has died, which the loop below notices
            self._process.stdin.write(request.encode() + b"\n")
            self._process.stdin.flush()
        while not give_up():
            try:
                return json.loads(self._replies.get(timeout=POLL_SECONDS))
            except queue.Empty:
                if self._process.poll() is not None:
                    break
            except ValueError:  # its output has closed
                break
        return None

    def end(self) -> int:
        """Kill it, with whatever it has started, and return its exit status."""
        assert self._process.stdin
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self._process.pid, signal.SIGKILL)
        self._process.kill()
        with suppress(OSError):
            self._process.stdin.close()
        return self._process.wait()

    def _listen(self) -> None:
        assert self._process.stdout
        with self._process.stdout as lines:
            for line in lines:
                self._replies.put(line)
        self._replies.put(b"")


class Children:
    """Children are kept between requests, as loading a solver can take longer than a solve."""

    def __init__(self) -> None:
        self._idle: list[Child] = []

    def run(self, request: str, timeout: float | None, cancelled: Callable[[], bool]) -> Reply:
        """Several threads may call this at once."""
        for _ in range(ATTEMPTS):
            try:
                child = self._idle.pop()
            except IndexError:
                child = Child()
            deadline = time.monotonic() + (timeout or math.inf)

            def give_up(deadline: float = deadline) -> bool:
                return cancelled() or time.monotonic() > deadline

            if reply := child.ask(request, give_up):
                self._idle.append(child)
                return reply
            status = child.end()
            if cancelled():
                return {"error": "It was cancelled."}
            if give_up():
                return {"error": f"It gave no answer within {timeout:g} s."}
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        return {"error": f"Its process died in each of {ATTEMPTS} attempts ({how})."}

    def close(self) -> None:
        while self._idle:
            self._idle.pop().end()


class LocalPool:
    def __init__(self, processes: int) -> None:
        self._processes = processes
        self._children = Children()
        self._threads = ThreadPoolExecutor(processes)
        self._closing = threading.Event()

    def slots(self) -> int:
        return self._processes

    def submit(self, request: str, timeout: float | None) -> Future[Reply]:
        return self._threads.submit(self._children.run, request, timeout, self._closing.is_set)

    def reply(self, future: Future[Reply]) -> Reply:
        try:
            return future.result()
        except OSError as error:
            return {"error": f"Its process could not start: {error.strerror}."}

    def close(self) -> None:
        self._closing.set()
        self._threads.shutdown(cancel_futures=True)
        self._children.close()
