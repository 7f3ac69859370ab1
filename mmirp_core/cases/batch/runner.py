"""Call one function for many tasks, side by side."""

import json
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from mmirp_core.cases.batch.cluster import ClusterPool
from mmirp_core.cases.batch.local import LocalPool

POLL_SECONDS = 0.02
GRACE_SECONDS = 300  # beyond twice its limit, a run has hung; the first one may have to compile

Pool = LocalPool | ClusterPool


@dataclass(frozen=True)
class Task:
    key: str
    # JSON data, or what has a `to_dict`. Never a path: the task may run on another machine.
    arguments: Mapping[str, Any]
    timeout: float | None = None  # seconds, after which it is killed and recorded as a failure


@dataclass(frozen=True)
class Record:
    key: str
    result: Any = None  # what the function returned
    error: str | None = None  # why it did not return
    slots: int = 1  # how many tasks could run at once


def timeout_after(time_limit: float | None) -> float | None:
    return time_limit and 2 * time_limit + GRACE_SECONDS


def open_pool(processes: int | None, scheduler: str | None) -> Pool:
    return LocalPool(processes) if scheduler is None else ClusterPool(scheduler)


def run_tasks(
    function: Callable[..., Any],
    tasks: Sequence[Task],
    pool: Pool,
    save: Callable[[Record], None],
    should_stop: Callable[[], bool],
) -> None:
    """Run `function(**task.arguments)` for each task, in order, and `save` what becomes of it.

    The function is at the top level of a module and returns JSON data. A stop saves nothing of the
    running tasks, which end when the pool is closed. Raises InputError if a cluster is unusable.
    """
    name, waiting = f"{function.__module__}:{function.__qualname__}", deque(tasks)
    running: dict[Any, tuple[Task, int]] = {}
    while (waiting or running) and not should_stop():
        slots = pool.slots()
        while waiting and len(running) < slots:
            task = waiting.popleft()
            asked = {"function": name, "arguments": dict(task.arguments)}
            request = json.dumps(asked, default=lambda each: each.to_dict())
            running[pool.submit(request, task.timeout)] = task, slots
        time.sleep(POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            task, slots = running.pop(future)
            if reply := pool.reply(future):
                save(Record(task.key, slots=slots, **reply))
            else:  # lost with its worker
                waiting.append(task)
