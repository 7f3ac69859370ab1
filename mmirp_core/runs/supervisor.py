"""The server's side of a run: start its worker, and notice when a worker has died."""

import subprocess
import sys
import threading
from pathlib import Path

from mmirp_core.runs.records import Outcome
from mmirp_core.runs.store import Store
from mmirp_core.solvers.settings import Settings

SILENCE_SECONDS = 15


def start_module(module: str, *arguments: str) -> subprocess.Popen[bytes]:
    """Not `multiprocessing`, which would run the Streamlit page again in the child."""
    return subprocess.Popen(
        [sys.executable, "-m", module, *arguments],
        cwd=Path(__file__).resolve().parents[2],  # so that it imports this very copy of mmirp
        stdin=subprocess.PIPE,
        start_new_session=True,  # closing the terminal must leave it time to save its plan
    )


class Supervisor:
    def __init__(self, store: Store) -> None:
        self.store = store
        self.workers: dict[str, subprocess.Popen[bytes]] = {}  # the living ones, by run

    def start(self, instance_id: str, settings: Settings) -> str:
        """Record a run, start its worker and return the run's id."""
        run_id = self.store.add_run(instance_id, settings)
        try:
            worker = start_module("mmirp_core.runs.worker", str(self.store.folder), run_id)
        except OSError as error:
            self._fail(run_id, f"The worker process could not start: {error.strerror}.")
        else:
            self.workers[run_id] = worker
            threading.Thread(target=self._await_exit, args=(run_id,), daemon=True).start()
        return run_id

    def sweep(self) -> None:
        """Fail the runs whose worker died with no server left to see it, as in a power cut."""
        for run in self.store.silent_runs(SILENCE_SECONDS):
            if run.id not in self.workers:  # ours are known to live, even after the machine slept
                self._fail(run.id, "The worker process stopped answering.")

    def _await_exit(self, run_id: str) -> None:
        with self.workers[run_id] as worker:
            code = worker.wait()
        del self.workers[run_id]
        how = f"was killed (signal {-code})" if code < 0 else f"ended early (exit status {code})"
        self._fail(run_id, f"The worker process {how}.")  # no effect on a run that has ended

    def _fail(self, run_id: str, cause: str) -> None:
        self.store.end(run_id, "failed", Outcome(headline="The solve failed", causes=[cause]))
