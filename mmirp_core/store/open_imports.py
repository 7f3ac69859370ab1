"""The files and answers of an import that is not finished, so that a reload finds them."""

import io
import re
import zipfile
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from mmirp_core.io.documents import make_folder, parse_stored, stored_json
from mmirp_core.io.files import attempt_to, read_bytes, remove, write_atomically
from mmirp_core.io.json_files import parse_json
from mmirp_core.io.sheets.read import archives
from mmirp_core.io.sheets.read.loading import File
from mmirp_core.model.limits import MOST_FILE_BYTES
from mmirp_core.store.database import Store
from mmirp_core.store.import_choices import ImportChoices

KIND, FOLDER = "mmirp-open-import", "uploads"
MOST_KEPT = 5  # nobody says when they abandon one


@dataclass(frozen=True)
class _Contents:
    names: list[str]
    choices: ImportChoices


def keep(store: Store, token: str, files: list[File], choices: ImportChoices) -> None:
    content, path = io.BytesIO(), _path(store, token)
    with zipfile.ZipFile(content, "w") as archive:
        archive.writestr("contents", stored_json(KIND, _Contents([n for n, _ in files], choices)))
        for number, (_, data) in enumerate(files):
            archive.writestr(str(number), data)
    make_folder(path.parent)
    write_atomically(path, content.getvalue())
    with suppress(OSError):  # another tab may be removing them too
        others = sorted({*path.parent.glob("*.zip")} - {path}, key=lambda p: -p.stat().st_mtime)
        for old in others[MOST_KEPT - 1 :]:
            remove(old)


def find(store: Store, token: str) -> tuple[list[File], ImportChoices] | None:
    """`token` is from an address, so it may be anything."""
    if not re.fullmatch("[0-9a-f]{32}", token) or not (path := _path(store, token)).exists():
        return None
    with archives.opened(read_bytes(path, 2 * MOST_FILE_BYTES), path.name) as archive:
        first, *files = (archives.unpacked(archive, member) for member in archive.infolist())
    contents = parse_stored(parse_json(first, path.name), KIND, _Contents)
    return list(zip(contents.names, files, strict=True)), contents.choices.checked()


def discard(store: Store, token: str) -> None:
    with attempt_to("remove the uploaded files"):
        remove(_path(store, token))


def _path(store: Store, token: str) -> Path:
    return store.folder / FOLDER / f"{token}.zip"
