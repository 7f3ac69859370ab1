"""The mapping that Import was given for a set of headings."""

import hashlib
import json
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from mmirp_core.io.answers import Answers
from mmirp_core.io.documents import UPGRADES, FeatureFolder, read_stored, write_stored
from mmirp_core.io.files import remove
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import MATRICES, folded
from mmirp_core.io.sheets.values.dates import is_period_heading
from mmirp_core.model import schema
from mmirp_core.store import import_boxes
from mmirp_core.store.database import Store

KIND, FOLDER = "mmirp-import-choices", "imports"
UPGRADES[KIND] = [import_boxes.as_mapping]


@dataclass(frozen=True)
class ImportChoices:
    file_name: str  # of the upload for which they were made
    sheets: list[str]  # its sheets' names, in order
    answers: dict[str, Any]  # the fields of `Answers` that the user has set, None included

    def checked(self) -> "ImportChoices":
        """With each answer in its own type. Raises InputError."""
        typed = schema.build(Answers, self.answers, {}, [])
        return replace(self, answers={option: getattr(typed, option) for option in self.answers})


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
    return read_stored(path, KIND, ImportChoices).checked()


STORED = FeatureFolder(FOLDER, _read)
