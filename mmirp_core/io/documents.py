"""The JSON documents in which work is kept. Each states its format and version."""

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import date
from pathlib import Path
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field

from mmirp_core.io.files import attempt_to, read_bytes, write_atomically
from mmirp_core.io.json_files import parse_json
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError, faults_of

T = TypeVar("T")
# Pages show these as their own words, so they can hold no link or markup.
Phrase = Annotated[str, Field(strict=True, max_length=200, pattern="^[A-Za-z0-9 ,'’()-]*$")]

# A new field needs only a default. For any other change, append a step to its format's list:
# step i takes the fields of version i + 1 to those of the next.
UPGRADES: dict[str, list[Callable[[dict[str, Any]], dict[str, Any]]]] = {}


@dataclass(frozen=True)
class FeatureFolder:
    """What a feature keeps in the data folder, as the workspace file needs to know it.

    A piece is moved whole or not at all. It is one file, or a folder that matches `whole`.
    """

    name: str
    check: Callable[[Path], object]  # raises InputError if the feature could not open a piece
    whole: str = "(?!)"  # a pattern for the path below `name`
    # For an import: another name for a piece whose own is taken, given a digest of its content;
    twin: Callable[[str, str], str | None] = lambda name, digest: None
    # whether the folder already has the piece in some form;
    has: Callable[[Path, Path], bool] = lambda folder, piece: False
    # and whether it has room for it, after the other pieces that arrive. This may edit the piece.
    admit: Callable[[Path, Path, list[Path]], bool] = lambda folder, piece, others: True


def stored_json(kind: str, content: Any, indent: int | None = None) -> bytes:
    """`content` is a dataclass, and may hold others, and arrays."""
    document = {"format": kind, "version": len(UPGRADES.get(kind, ())) + 1, **vars(content)}
    return json.dumps(document, default=_plain, indent=indent).encode() + b"\n"


def parse_stored(data: Any, kind: str, shape: type[T], **parts: type) -> T:
    """`parts` gives the class behind a field, so that a misspelt name in it gets a suggestion."""
    steps = UPGRADES.get(kind, [])
    version, newest = data.get("version") if isinstance(data, Mapping) else None, len(steps) + 1
    if type(version) is int and version > newest and data.get("format") == kind:
        raise InputError(f"a newer mmirp wrote it (version {version}), so upgrade mmirp")
    version = version if type(version) is int and 1 <= version <= newest else newest
    body, faults = schema.body_of(data, kind, version)
    for step in steps[version - 1 :]:
        body = step(body)
    return schema.build(shape, body, parts, faults)


def write_stored(path: Path, kind: str, content: Any, indent: int | None = None) -> None:
    make_folder(path.parent)
    write_atomically(path, stored_json(kind, content, indent))


def read_stored(path: Path, kind: str, shape: type[T], **parts: type) -> T:
    data = parse_json(read_bytes(path), path.name)
    with faults_of(path.name):
        return parse_stored(data, kind, shape, **parts)


def make_folder(folder: Path) -> None:
    with attempt_to(f"write in {folder}"):
        folder.mkdir(parents=True, exist_ok=True)


def _plain(value: Any) -> Any:
    if isinstance(value, date):
        return value.isoformat()
    if isinstance(value, np.ndarray):
        return value.tolist()
    return {schema.json_name(name): each for name, each in vars(value).items()}
