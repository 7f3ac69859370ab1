"""The small JSON files in which scenarios and sweeps are kept. Each states a format and version."""

import json
from pathlib import Path
from typing import Any, TypeVar

from mmirp_core.formats.files import read_bytes, write_atomically
from mmirp_core.formats.json_files import parse_json
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError, faults_of

T = TypeVar("T")
VERSION = 1


def write_stored(path: Path, kind: str, content: Any) -> None:
    """`content` is a dataclass, and may hold others."""
    make_folder(path.parent)
    document = {"format": kind, "version": VERSION, **vars(content)}
    write_atomically(path, json.dumps(document, default=vars, allow_nan=False).encode() + b"\n")


def read_stored(path: Path, kind: str, shape: type[T]) -> T:
    data = parse_json(read_bytes(path), path.name)
    with faults_of(path.name):
        body, faults = schema.body_of(data, kind, VERSION)
        return schema.build(shape, body, {}, faults)


def make_folder(folder: Path) -> None:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"cannot write in {folder}: {error.strerror}") from None
