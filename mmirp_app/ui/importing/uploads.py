"""Uploaded files, held until they have become an instance."""

import re
import uuid
from dataclasses import dataclass, field
from pathlib import Path

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.widgets import download_workbook
from mmirp_core.io.answers import NO_ANSWERS, Answers, Question
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.read.loading import TABLE_SUFFIXES, File, load_sheets
from mmirp_core.io.sheets.write.template import template_workbook
from mmirp_core.store import open_imports
from mmirp_core.store.import_choices import Answer, ImportChoices

UPLOAD_TYPES = (*TABLE_SUFFIXES, ".zip", ".json", ".dat")


@dataclass
class Upload:
    files: list[File]
    token: str = field(default_factory=lambda: uuid.uuid4().hex)  # in the keys of its widgets
    questions: dict[str, Question] = field(default_factory=dict)  # by key; answered ones too
    mapping: object = None  # the columns' fields when those questions arose
    outline: object = None  # and the tables' roles, and whether they have periods
    headings: str | None = None  # their id, under which choices are remembered
    stand_ins: dict[str, str] = field(default_factory=dict)  # for its own parts of widgets' keys
    recalled: ImportChoices | None = None
    proposal: Answers = NO_ANSWERS  # of stock rules
    replaced: list[str] = field(default_factory=list)  # files whose place it took
    kept: dict[str, Answer] | None = None  # the answers that are on the disk, with its files
    _read: dict[str | None, tuple[list[Sheet], list[str]]] = field(default_factory=dict)

    @property
    def name(self) -> str:
        return Path(self.files[0][0]).stem

    @staticmethod
    def sheet_key(sheet: Sheet) -> str:
        """By name, not by place, so that choices outlive a change to the file."""
        return stem(sheet.title + ".x")

    def sheets(self, encoding: str | None) -> tuple[list[Sheet], list[str]]:
        """With the notes of their decoding."""
        if encoding not in self._read:
            notes: list[str] = []
            self._read = {encoding: (load_sheets(self.files, encoding, notes), notes)}
        return self._read[encoding]


def pending() -> Upload | None:
    return st.session_state.get("upload")


def hold(files: list[File] | None, mended: bool = False) -> None:
    """Mended files keep the choices and answers given for those that they replace."""
    held, upload = pending(), Upload(files) if files else None
    if held and upload and mended:
        upload.token, upload.questions, upload.mapping = held.token, held.questions, held.mapping
        upload.outline, upload.recalled = held.outline, held.recalled
        upload.questions.pop("encoding", None)  # it is asked again if it still matters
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
    download_workbook("Download the template", template_workbook, "mmirp-template")
