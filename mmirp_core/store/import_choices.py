"""The choices and answers that Import was given for a set of headings."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from pydantic import StrictBool, StrictFloat, StrictInt, StrictStr

from mmirp_core.io.documents import FeatureFolder, read_stored, write_stored
from mmirp_core.io.files import remove
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import MATRICES, folded
from mmirp_core.io.sheets.values.dates import is_period_heading
from mmirp_core.store.database import Store

KIND, FOLDER = "mmirp-import-choices", "imports"
Answer = StrictBool | StrictInt | StrictFloat | StrictStr | None


@dataclass(frozen=True)
class ImportChoices:
    file_name: str  # of the upload for which they were made
    answers: dict[str, Answer]  # by the box that holds each
    # The stock rules that were proposed then, which the answers about them go with.
    closing_cover: float | None = None
    reserve: float | None = None
    min_delivery: float | None = None


def headings_id(tables: Sequence[Table]) -> str:
    """The same for next week's file: dates across the top and a matrix's sites do not count."""
    headings = [
        [folded(text) for text in table.headings if not is_period_heading(text)]
        for table in tables
        if table.role not in MATRICES
    ]
    return hashlib.sha256(json.dumps(headings).encode()).hexdigest()[:20]


def recall(store: Store, headings: str) -> ImportChoices | None:
    path = _path(store, headings)
    return _read(path) if path.exists() else None


def remember(store: Store, headings: str, choices: ImportChoices) -> None:
    write_stored(_path(store, headings), KIND, choices, indent=1)


def forget(store: Store, headings: str) -> None:
    remove(_path(store, headings))


def _path(store: Store, headings: str) -> Path:
    return store.folder / FOLDER / f"{headings}.json"


def _read(path: Path) -> ImportChoices:
    return read_stored(path, KIND, ImportChoices)


STORED = FeatureFolder(FOLDER, _read)
