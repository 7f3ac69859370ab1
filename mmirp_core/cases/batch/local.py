"""Running a request in a child process, so that a crash or a hang costs only that request."""

import json
import math
import pkgutil
import threading
import time
from collections.abc import Callable
from concurrent.futures import Future, ThreadPoolExecutor
from functools import partial
from typing import Any

from mmirp_core.processes.child import ONE_THREAD, Child
from mmirp_core.solvers.settings import available_cores

Reply = dict[str, Any]  # the fields of a Record: "result" or "error"

ATTEMPTS = 2  # for a task whose process dies
POLL_SECONDS = 0.1


def _answer(request: str) -> str:
    """In the child."""
    asked = json.loads(request)
    result = pkgutil.resolve_name(asked["function"])(**asked["arguments"])
    return json.dumps({"result": result}, allow_nan=False)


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
                child = Child(ONE_THREAD)
            deadline = time.monotonic() + (timeout or math.inf)
            child.call(partial(_answer, request))
            while (done := child.hear(POLL_SECONDS)) is None:
                if cancelled() or time.monotonic() > deadline:
                    child.kill()
                    if cancelled():
                        return {"error": "It was cancelled."}
                    return {"error": f"It gave no answer within {timeout:g} s."}
            if not done.died:
                self._idle.append(child)
                return {"error": done.failure} if done.failure else json.loads(done.result)
        return {"error": f"It died in each of {ATTEMPTS} attempts. {done.failure}"}

    def close(self) -> None:
        while self._idle:
            self._idle.pop().kill()


class LocalPool:
    def __init__(self, processes: int | None) -> None:
        self._processes = processes or available_cores()
        self._children = Children()
        self._threads = ThreadPoolExecutor(self._processes)
        self._closing = threading.Event()

    def slots(self) -> int:
        """How many requests can run at once."""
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
