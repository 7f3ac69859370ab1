"""Uploaded files, held until they have become an instance."""

import re
import uuid
from collections import Counter
from copy import deepcopy
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.widgets import download
from mmirp_core.io.answers import Question
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.propose.stated import distinctly_named
from mmirp_core.io.sheets.read.loading import TABLE_SUFFIXES, File, load_sheets
from mmirp_core.io.sheets.write.template import template_workbook
from mmirp_core.store import open_imports
from mmirp_core.store.import_choices import ImportChoices

UPLOAD_TYPES = (*TABLE_SUFFIXES, ".zip", ".json", ".dat")


@dataclass
class Upload:
    files: list[File]
    token: str = field(default_factory=lambda: uuid.uuid4().hex)  # in the keys of its widgets
    answers: dict[str, Any] = field(default_factory=dict)  # the fields of `Answers` that were set
    sheet_names: list[str] = field(default_factory=list)  # as `answers` has them
    questions: dict[str, Question] = field(default_factory=dict)  # by key; answered ones too
    fields: object = None  # the columns' when those questions arose
    outline: object = None  # and the tables' roles, and whether they have periods
    headings: str | None = None  # their id, under which choices are remembered
    plain: set[str] = field(default_factory=set)  # the sheets that had nothing to confirm
    recalled: ImportChoices | None = None
    stock: dict[str, Any] | None = None  # the answers with which the boxes about stock began
    redrawn: Counter[str] = field(default_factory=Counter)  # how often, by a box's name
    replaced: list[str] = field(default_factory=list)  # files whose place it took
    kept: ImportChoices | None = None  # what is on the disk, with its files
    _read: dict[str | None, tuple[list[Sheet], list[str]]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return Path(self.files[0][0]).stem

    @property
    def choices(self) -> ImportChoices:
        return ImportChoices(self.files[0][0], self.sheet_names, deepcopy(self.answers))

    def sheets(self, encoding: str | None) -> tuple[list[Sheet], list[str]]:
        """With the notes of their decoding."""
        if encoding not in self._read:
            notes: list[str] = []
            sheets = distinctly_named(load_sheets(self.files, encoding, notes))
            self._read = {encoding: (sheets, notes)}
        return self._read[encoding]


def pending() -> Upload | None:
    return st.session_state.get("upload")


def hold(files: list[File] | None, mended: bool = False) -> None:
    """Mended files keep the choices and answers given for those that they replace."""
    held, upload = pending(), Upload(files) if files else None
    if held and upload and mended:
        upload = replace(held, files=upload.files, headings=None, replaced=[], kept=None, _read={})
        for option in ("encoding", "unknown_use", "no_levels"):
            upload.questions.pop(option, None)  # it is asked again if it still matters
        upload.answers.pop("first_day", None)  # its box keeps it, unless the title has a new date
    elif held:
        open_imports.discard(state.store(), held.token)
    st.session_state.upload = upload


def is_mended(files: list[File]) -> bool:
    """Whether one of them has the name of a file that is held."""
    held = pending()
    return bool(held and {stem(name) for name, _ in held.files} & {stem(n) for n, _ in files})


def stem(name: str) -> str:
    """The same for a.xls, A.xlsx and the copies that programs name a (1).xlsx or a - Copy.xlsx."""
    return re.sub(r"( ?\(\d+\)| - copy|[ _-](v\d+|fixed|new))+$", "", Path(name).stem.casefold())


def new_files(label: str) -> list[File]:
    return drop_box(f"{label} (.xlsx, .xls, .ods, .csv, .zip, .json, .dat)", "uploader", many=True)


def template_button() -> None:
    download("Download the template", template_workbook, "mmirp-template")
