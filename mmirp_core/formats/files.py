"""Bytes in and out: size limits and atomic writes."""

import os
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import TypeVar

from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_FILE_BYTES

PathLike = str | os.PathLike[str]
T = TypeVar("T")
# Windows refuses a file while another process reads or replaces it. We wait this long, in seconds.
RETRIES = (0.01, 0.03, 0.1, 0.3, 0.5, 1, 1) if sys.platform == "win32" else ()


@contextmanager
def attempt_to(action: str) -> Iterator[None]:
    """What the system refuses inside becomes "cannot <action>", with its reason."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {action}: {error.strerror}") from None


def patiently(action: Callable[[], T]) -> T:
    for wait in RETRIES:
        try:
            return action()
        except PermissionError:
            time.sleep(wait)
    return action()


def remove(path: Path) -> None:
    patiently(partial(path.unlink, missing_ok=True))


def check_size(size: int, name: str, most: int = MOST_FILE_BYTES) -> None:
    if size > most:
        raise InputError(f"{name} is above the limit of {most // 10**6:,} MB")


def read_bytes(path: PathLike, most: int = MOST_FILE_BYTES) -> bytes:
    with attempt_to(f"read {path}"):
        check_size(size := Path(path).stat().st_size, str(path), most)
        with patiently(lambda: Path(path).open("rb")) as file:
            content = file.read(max(size, MOST_FILE_BYTES) + 1)  # a pipe states no size
    check_size(len(content), str(path), max(size, MOST_FILE_BYTES))
    return content


def check_writable(path: PathLike) -> None:
    """Refuse a destination now, so that a long solve does not end with nowhere to go."""
    target = Path(path).absolute()
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def write_atomically(path: PathLike, content: bytes) -> None:
    """Afterwards the file holds all of `content`, or what it held before."""
    check_writable(path)
    target = Path(path).resolve()
    draft = target.with_name(f".mmirp-{uuid.uuid4().hex}.tmp")
    try:
        if Path(path).exists() and not Path(path).is_file():  # a device or pipe is not replaced
            Path(path).write_bytes(content)
            return
        with draft.open("xb") as file:
            file.write(content)
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        patiently(partial(draft.replace, target))
    except OSError as error:
        hint = "; is it open in another program?" * isinstance(error, PermissionError)
        raise InputError(f"cannot write {path}: {error.strerror}{hint}") from None
    finally:
        if draft.exists():
            draft.unlink()
