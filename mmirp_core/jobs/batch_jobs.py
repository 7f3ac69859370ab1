"""A store's studies, or one base's sweeps: each has a folder, and a job that can be resumed."""

import re
import secrets
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mmirp_core.io import trash
from mmirp_core.jobs.queue import JobState
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.processes.worker import should_stop

_ID = re.compile("[0-9a-f]{12}")


@dataclass(frozen=True)
class BatchJobs:
    supervisor: Supervisor
    folder: Path
    design_file: str  # in each one's folder
    run: Callable[..., object]  # does what such a folder still lacks

    def folders(self) -> dict[str, Path]:
        """By id, the newest first. An address is only ever looked up here."""
        found = sorted(self.folder.glob(f"*/{self.design_file}"), key=lambda p: -p.stat().st_mtime)
        return {path.parent.name: path.parent for path in found if _ID.fullmatch(path.parent.name)}

    def add(self, establish: Callable[[Path], object]) -> str:
        self.supervisor.room()
        batch_id = secrets.token_hex(6)
        establish(self.folder / batch_id)
        return batch_id

    def key(self, batch_id: str) -> str:
        return f"{Path(self.design_file).stem}-{batch_id}"

    def start(self, batch_id: str, scheduler: str | None) -> None:
        folder = self.folders()[batch_id]
        call = partial(self.run, folder, scheduler=scheduler, should_stop=should_stop)
        self.supervisor.start_job(self.key(batch_id), call)

    def state(self, batch_id: str) -> JobState:
        return self.supervisor.job_state(self.key(batch_id))

    def running(self) -> str | None:
        return next((each for each in self.folders() if self.state(each).active), None)

    def delete(self, batch_id: str) -> None:
        if (folder := self.folders().get(batch_id)) and not self.state(batch_id).active:
            trash.delete(folder)
