"""What sweeps and studies share: a folder with a design, and a tally of the searches it asks for.

Such a folder can be carried to another machine, and resumed there.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Generic, NamedTuple, TypeVar

from filelock import FileLock, Timeout

from mmirp_core.cases.folder import NAME, CaseFolder
from mmirp_core.io.documents import read_stored, stored_json
from mmirp_core.io.files import attempt_to, write_together
from mmirp_core.io.json_files import instance_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance

Design = TypeVar("Design")
JOURNAL_FILE = "journal.jsonl"  # where earlier releases kept the results


class Asked(NamedTuple):
    """A search."""

    name: str
    done: bool
    failure: str | None  # of its last attempt


class Tally(ABC):
    @abstractmethod
    def asked(self) -> list[Asked]: ...

    @property
    def finished(self) -> bool:
        return all(each.done for each in self.asked())

    def progress(self) -> tuple[int, int]:
        """The searches that have run, and all of them."""
        done = [each.done for each in self.asked()]
        return sum(done), len(done)

    @property
    def share_done(self) -> float:
        done, total = self.progress()
        return done / max(total, 1)

    def failures(self) -> list[str]:
        return [f"{name}: {why}" for name, done, why in self.asked() if why and not done]


@dataclass(frozen=True)
class DesignFile(Generic[Design]):
    kind: str
    shape: type[Design]

    @property
    def name(self) -> str:
        return f"{self.kind}.json"

    def is_in(self, folder: Path) -> bool:
        return (folder / self.name).is_file()

    def read(self, folder: Path) -> Design:
        if not self.is_in(folder):
            raise InputError(f"{folder} holds no {self.kind}")
        return read_stored(folder / self.name, f"mmirp-{self.kind}", self.shape)

    def create(self, folder: Path, design: Design, instances: Mapping[str, Instance]) -> bool:
        """With those instances, by file name. False if the folder has a design already."""
        if self.is_in(folder):  # asked before the lock, which a runner holds
            return False
        with locked(folder):
            if self.is_in(folder):  # another process made it a moment ago
                return False
            taken = any((folder / name).exists() for name in (JOURNAL_FILE, *instances))
            if taken or CaseFolder(folder / NAME).findings():
                raise InputError(
                    f"{folder} has files that a {self.kind} would replace; choose another folder"
                )
            files = {name: instance_json(each) for name, each in instances.items()}
            files[self.name] = stored_json(f"mmirp-{self.kind}", design, indent=1)
            write_together({folder / name: content for name, content in files.items()})
        return True


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runners out of the folder. The system frees the lock if this process dies."""
    with attempt_to(f"write in {folder}"):
        folder.mkdir(parents=True, exist_ok=True)
        try:
            held = FileLock(folder / "lock").acquire(timeout=0)
        except Timeout:
            raise InputError(f"{folder} is in use by another run; stop it or let it end") from None
    with held:
        yield
