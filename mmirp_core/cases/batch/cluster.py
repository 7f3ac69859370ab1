"""A Dask cluster as a pool. Its workers run each request in a child process, as local runs do."""

import time
from concurrent.futures import CancelledError
from contextlib import suppress
from typing import Any

from mmirp_core.cases.batch.local import Children, Reply
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted

ANSWER_SECONDS = 10.0
NO_WORKERS_SECONDS = 60.0
RECOUNT_SECONDS = 1.0

_children = Children()  # of the Dask worker that imports this module; they end with it


class ClusterPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError(
                'a scheduler needs Dask, which is not installed: pip install "mmirp[dask]"'
            ) from None
        self._name = f"the Dask scheduler at {quoted(address)}"
        try:
            if not address.strip():
                raise ValueError(address)
            self._client = Client(address, timeout=ANSWER_SECONDS, set_as_default=False)
        except OSError:
            raise InputError(
                f"{self._name} did not answer within {ANSWER_SECONDS:g} s; is it running?"
            ) from None
        except (ValueError, TypeError, RuntimeError) as error:
            raise InputError(
                f"cannot use {self._name} ({error}); an address looks like tcp://HOST:8786"
            ) from None
        self._slots, self._counted_at, self._staffed_at = 0, -RECOUNT_SECONDS, time.monotonic()

    def slots(self) -> int:
        """Workers may join and leave during a batch."""
        now = time.monotonic()
        if now - self._counted_at >= RECOUNT_SECONDS:
            try:
                threads = self._client.nthreads(callback_timeout=3 * ANSWER_SECONDS)
            except (OSError, RuntimeError, AttributeError):  # the last two: the client has closed
                raise self._lost() from None
            self._slots, self._counted_at = sum(threads.values()), now
        if self._slots:
            self._staffed_at = now
        elif now - self._staffed_at > NO_WORKERS_SECONDS:
            raise InputError(
                f"{self._name} has had no worker for {NO_WORKERS_SECONDS:g} s; start one and resume"
            )
        return self._slots

    def submit(self, request: str, timeout: float | None) -> Any:
        if self._client.status != "running":
            raise self._lost()
        return self._client.submit(_run_on_worker, request, timeout, pure=False)

    def reply(self, future: Any) -> Reply | None:
        """None if the worker was lost with the result."""
        from distributed import KilledWorker

        try:
            return future.result(timeout=3 * ANSWER_SECONDS)
        except TimeoutError:
            return None
        except KilledWorker:
            return {"error": "Each Dask worker that tried it died."}
        except (CancelledError, OSError):
            raise self._lost() from None
        except Exception as error:  # not the task's own: those come back as replies
            raise InputError(
                f"{self._name} cannot run tasks ({type(error).__name__}: {error}); the scheduler "
                "and every worker need this version of mmirp"
            ) from None

    def close(self) -> None:
        with suppress(OSError, CancelledError):
            self._client.close(timeout=ANSWER_SECONDS)

    def _lost(self) -> InputError:
        return InputError(f"{self._name} stopped answering; the results so far are saved")


def _run_on_worker(request: str, timeout: float | None) -> Reply:
    from distributed import get_worker

    worker = get_worker()
    task = worker.state.tasks[worker.get_current_task()]
    # Dask cannot interrupt a task. It only marks it, once its runner has stopped or died.
    return _children.run(request, timeout, lambda: task.state == "cancelled")
