"""Bytes in and out: size limits and atomic writes."""

import os
import re
import shutil
import sys
import time
import uuid
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import TypeVar

from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_FILE_BYTES

PathLike = str | os.PathLike[str]
T = TypeVar("T")
# Windows refuses a file while another process reads or replaces it. We wait this long, in seconds.
RETRIES = (0.01, 0.03, 0.1, 0.3, 0.5, 1, 1) if sys.platform == "win32" else ()
# Other programs would take a file so named for that format. Any other suffix promises nothing.
_FORMATS = re.compile(
    r"\.(xls[xmb]?|ods|[ct]sv|txt|dat|zip|gz|(geo)?json|html?|pdf|docx?|xml|ya?ml|kml|gpx|mps|lp"
    r"|png|svg|parquet|sqlite)"
)


@contextmanager
def attempt_to(action: str) -> Iterator[None]:
    """What the system refuses inside becomes "cannot <action>", with its reason."""
    try:
        yield
    except OSError as error:
        raise InputError(f"cannot {action}: {error.strerror}") from None


def retry_while_locked(action: Callable[[], T]) -> T:
    """urllib3's Retry serves HTTP alone."""
    for wait in RETRIES:
        try:
            return action()
        except PermissionError:
            time.sleep(wait)
    return action()


def remove(path: Path) -> None:
    """A file, or a folder with all that is in it."""
    with suppress(FileNotFoundError):
        retry_while_locked(partial(shutil.rmtree, path) if path.is_dir() else path.unlink)


def check_size(size: int, name: str, most: int = MOST_FILE_BYTES) -> None:
    if size > most:
        raise InputError(f"{name} is above the limit of {most // 10**6:,} MB")


def read_bytes(path: PathLike, most: int = MOST_FILE_BYTES) -> bytes:
    with attempt_to(f"read {path}"):
        check_size(size := Path(path).stat().st_size, str(path), most)
        with retry_while_locked(lambda: Path(path).open("rb")) as file:
            content = file.read(max(size, MOST_FILE_BYTES) + 1)  # a pipe states no size
    check_size(len(content), str(path), max(size, MOST_FILE_BYTES))
    return content


def format_suffix(path: PathLike, known: Collection[str], default: str = ".json") -> str:
    """Which of the `known` formats to write. Refuses a name that promises another."""
    suffix = Path(path).suffix.lower()
    if suffix in known:
        return suffix
    if _FORMATS.fullmatch(suffix):
        raise InputError(f"cannot write {path}: its extension must be one of {', '.join(known)}")
    return default


def check_writable(path: PathLike) -> None:
    """Refuse a destination now, so that a long solve does not end with nowhere to go."""
    with _writing(path):
        _check_target(path)
        if not _is_stream(path):
            _try_folder(Path(path).resolve().parent)


def check_writable_folder(folder: Path) -> None:
    """As `check_writable`, for a folder that may have yet to be made."""
    with attempt_to(f"write in {folder}"):
        nearest = next(each for each in (folder, *folder.parents) if os.path.lexists(each))
        if not nearest.is_dir():
            raise InputError(
                f"cannot write in {folder}: {'it' if nearest == folder else nearest} is a file"
            )
        _try_folder(nearest)


def write_atomically(path: PathLike, content: bytes) -> None:
    """Afterwards the file holds all of `content`, or what it held before."""
    with ExitStack() as drafts, _writing(path):
        if draft := _drafted(path, content, drafts):
            retry_while_locked(partial(draft.replace, Path(path).resolve()))


def write_together(files: Mapping[Path, bytes | None]) -> None:
    """All of them, or after an error none. A file whose content is None is removed.

    No system renames several files at once, so the old ones step aside before a new one comes.
    A kill can then leave some missing, the first always among them, but never old beside new.
    """
    if len(files) == 1 and (only := next(iter(files.values()))) is not None:
        return write_atomically(next(iter(files)), only)
    with ExitStack() as drafts, ExitStack() as undo:
        new, old = {}, []
        for path, content in files.items():
            with _writing(path):
                if content is not None and (draft := _drafted(path, content, drafts)):
                    new[path] = draft
        targets = {path: path.resolve() for path in files if not _is_stream(path)}
        for path, target in targets.items():
            if target.is_file():
                old.append(target.with_name(f"{target.name[:50]}.{uuid.uuid4().hex[:8]}.old"))
                with _writing(path):
                    retry_while_locked(partial(target.replace, old[-1]))
                undo.callback(old[-1].replace, target)
        for path, draft in reversed(new.items()):
            with _writing(path):
                retry_while_locked(partial(draft.replace, targets[path]))
            undo.callback(targets[path].unlink)
        undo.pop_all()
    for path in old:
        with suppress(OSError):  # the new files are whole, which is what was asked
            remove(path)


def _drafted(path: PathLike, content: bytes, drafts: ExitStack) -> Path | None:
    """A hidden file on the disk, to take the place of `path`. A stream is written at once."""
    _check_target(path)
    if _is_stream(path):
        Path(path).write_bytes(content)
        return None
    target = Path(path).resolve()
    with (draft := _draft_in(target.parent)).open("xb") as file:
        drafts.callback(draft.unlink, missing_ok=True)
        file.write(content)
        file.flush()
        os.fsync(file.fileno())
    if target.exists():
        shutil.copymode(target, draft)
    return draft


def _check_target(path: PathLike) -> None:
    target = Path(path).absolute()
    if target.is_dir():
        raise InputError(f"cannot write {path}: it is a folder")
    if not target.parent.is_dir():
        raise InputError(f"cannot write {path}: the folder {target.parent} does not exist")
    if not os.access(target if target.exists() else target.parent, os.W_OK):
        raise InputError(f"cannot write {path}: permission denied")


def _try_folder(folder: Path) -> None:
    """Permissions do not tell of a full disk, and a file is replaced through its folder."""
    draft = _draft_in(folder)
    try:
        draft.write_bytes(b"\0")
    finally:
        with suppress(OSError):
            draft.unlink()


def _draft_in(folder: Path) -> Path:
    return folder / f".mmirp-{uuid.uuid4().hex}.tmp"


def _is_stream(path: PathLike) -> bool:
    """A device or a pipe, which is not replaced."""
    return Path(path).exists() and not (Path(path).is_file() or Path(path).is_dir())


@contextmanager
def _writing(path: PathLike) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        locked = isinstance(error, PermissionError) and error.filename2  # it was a rename
        hint = "; is it open in another program?" if locked else ""
        raise InputError(f"cannot write {path}: {error.strerror}{hint}") from None


def stamp_of(path: Path) -> tuple[int, ...] | None:
    """It changes whenever the file does. None if there is none."""
    with suppress(FileNotFoundError):
        status = path.stat()
        return status.st_mtime_ns, status.st_size, status.st_ino
    return None
