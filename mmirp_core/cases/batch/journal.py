"""A batch's results on disk: a header, then one line of JSON for each task that has ended."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from mmirp_core.io.files import attempt_to, write_atomically
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError

FILE_NAME, FORMAT, VERSION = "journal.jsonl", "mmirp-journal", 1


@dataclass(frozen=True)
class Record:
    key: str
    result: Any = None  # what the function returned
    error: str | None = None  # why it did not return
    seconds: float = 0
    slots: int = 1  # how many tasks could run at once


def read_journal(folder: Path) -> dict[str, Record]:
    """Each key's latest record. It may be called while a runner writes."""
    return _parse(folder / FILE_NAME)[0]


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other runners out of the folder. The system frees the lock if this process dies."""
    try:
        folder.mkdir(parents=True, exist_ok=True)
        held = FileLock(folder / "lock").acquire(timeout=0)
    except Timeout:
        raise InputError(f"{folder} is in use by another run; stop it or let it end") from None
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
    with held:
        yield


@contextmanager
def open_journal(folder: Path) -> Iterator[tuple[dict[str, Record], Callable[[Record], None]]]:
    """The records so far, and a function that adds one to them and to the disk."""
    path = folder / FILE_NAME
    with locked(folder):
        records, whole_bytes = _parse(path)
        if not whole_bytes:
            write_atomically(path, _line({"format": FORMAT, "version": VERSION}))
        elif whole_bytes < path.stat().st_size:
            with attempt_to(f"write {path}"):
                os.truncate(path, whole_bytes)

        def append(record: Record) -> None:
            fields = {name: value for name, value in asdict(record).items() if value is not None}
            with attempt_to(f"write {path}"), path.open("ab") as file:
                file.write(_line(fields))
                file.flush()
                os.fsync(file.fileno())
            records[record.key] = record

        yield records, append


def _line(fields: dict[str, Any]) -> bytes:
    return json.dumps(fields, separators=(",", ":")).encode() + b"\n"


def _parse(path: Path) -> tuple[dict[str, Record], int]:
    """The records, and the length of the file without a last line that a kill has torn."""
    lines: list[bytes] = []
    with attempt_to(f"read {path}"), suppress(FileNotFoundError):
        *lines, _torn = path.read_bytes().split(b"\n")
    records = {}
    for number, line in enumerate(lines, 1):
        try:
            fields = json.loads(line)
            if number > 1:
                records[fields["key"]] = Record(**fields)
            elif faults := schema.body_of(fields, FORMAT, VERSION)[1]:
                raise InputError(faults)
        except (ValueError, TypeError, KeyError):
            if number == 1:  # any other line is passed over, so its task runs again
                raise InputError(f"{path} is damaged in line 1") from None
        except InputError as error:
            raise InputError(f"{path}: {error}") from None
    return records, sum(len(line) + 1 for line in lines)
