"""Deleting that can be undone for a while. A file or folder is only renamed at first."""

import time
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from mmirp_core.io.files import attempt_to, remove, retry_while_locked

UNDO_SECONDS = 3600


@dataclass(frozen=True, order=True)
class Deleted:
    at: int  # nanoseconds since the epoch
    place: Path  # where it was

    @property
    def path(self) -> Path:
        return self.place.with_name(f"{self.place.name}.{self.at}.deleted")

    def restore(self) -> None:
        """No effect if it is back already, or its place has been taken."""
        if self.path.exists() and not self.place.exists():
            with attempt_to(f"restore {self.place.name}"):
                retry_while_locked(partial(self.path.rename, self.place))


def delete(place: Path) -> None:
    if place.exists():
        with attempt_to(f"delete {place.name}"):
            retry_while_locked(partial(place.rename, Deleted(time.time_ns(), place).path))


def last_deleted(folder: Path, names: str = "*") -> Deleted | None:
    """Of those that can still be restored. Older ones now go for good."""
    found = []
    for path in folder.glob(f"{names}.*.deleted"):
        name, at, _ = path.name.rsplit(".", 2)
        if not at.isdecimal() or time.time() - int(at) / 1e9 > UNDO_SECONDS:
            remove(path)
        elif not (folder / name).exists():
            found.append(Deleted(int(at), folder / name))
    return max(found, default=None)


def empty(root: Path) -> None:
    for path in [*root.rglob("*.deleted")]:
        remove(path)
