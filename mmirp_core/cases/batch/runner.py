"""Call one function for many tasks. A batch that was stopped or killed resumes from its journal."""

import json
import time
from collections import deque
from collections.abc import Callable, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mmirp_core.cases.batch.cluster import ClusterPool
from mmirp_core.cases.batch.journal import Record, open_journal
from mmirp_core.cases.batch.local import LocalPool

POLL_SECONDS = 0.02
GRACE_SECONDS = 300  # beyond twice its limit, a run has hung; the first one may have to compile

Pool = LocalPool | ClusterPool


@dataclass(frozen=True)
class Task:
    key: str  # in one folder, a key must always stand for the same arguments
    arguments: Mapping[str, Any]  # JSON data, never a path: the task may run on another machine
    timeout: float | None = None  # seconds, after which it is killed and recorded as a failure


def timeout_after(time_limit: float | None) -> float | None:
    return time_limit and 2 * time_limit + GRACE_SECONDS


def open_pool(processes: int | None, scheduler: str | None) -> Pool:
    return LocalPool(processes) if scheduler is None else ClusterPool(scheduler)


def run_batch(
    function: Callable[..., Any],
    tasks: Sequence[Task],
    folder: Path,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    on_record: Callable[[Record], object] = lambda record: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> dict[str, Record]:
    """Run `function(**task.arguments)` for each task that has no result in the folder's journal.

    The function is at the top level of a module and returns JSON data. Tasks start in order, one
    for each core, or on the Dask cluster at `scheduler`. Those that failed before come last.
    A stop kills the running tasks and records nothing of them. Returns the records of the tasks
    that have ended, now or earlier. Raises InputError if the folder or the cluster is unusable.
    """
    if not function.__qualname__.isidentifier() or function.__module__ == "__main__":
        raise ValueError(
            f"{function.__name__} is not at the top level of a module that can be imported"
        )
    if len({task.key for task in tasks}) < len(tasks):
        raise ValueError("two tasks have the same key")

    with open_journal(folder) as (records, append):
        new = [task for task in tasks if task.key not in records]
        failed = [task for task in tasks if task.key in records and records[task.key].error]

        def save(record: Record) -> None:
            append(record)
            on_record(record)

        if new or failed:
            with closing(open_pool(processes, scheduler)) as pool:
                run_tasks(function, new + failed, pool, save, should_stop)
        return {task.key: records[task.key] for task in tasks if task.key in records}


def run_tasks(
    function: Callable[..., Any],
    tasks: Sequence[Task],
    pool: Pool,
    save: Callable[[Record], None],
    should_stop: Callable[[], bool],
) -> None:
    name, waiting = f"{function.__module__}:{function.__qualname__}", deque(tasks)
    running: dict[Any, tuple[Task, int]] = {}
    while (waiting or running) and not should_stop():
        slots = pool.slots()
        while waiting and len(running) < slots:
            task = waiting.popleft()
            request = json.dumps({"function": name, "arguments": dict(task.arguments)})
            running[pool.submit(request, task.timeout)] = task, slots
        time.sleep(POLL_SECONDS)
        for future in [future for future in running if future.done()]:
            task, slots = running.pop(future)
            if reply := pool.reply(future):
                save(Record(task.key, slots=slots, **reply))
            else:  # lost with its worker
                waiting.append(task)
