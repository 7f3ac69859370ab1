"""Files that are added on Import: each joins those that are held, or takes the place of one."""

from contextlib import suppress

import streamlit as st

from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.importing import memory, uploads
from mmirp_app.ui.importing.uploads import Upload, stem
from mmirp_core import InputError
from mmirp_core.io.sheets.propose.roles import likely_role
from mmirp_core.io.sheets.read.loading import File, holds_tables, load_sheets


def add_files(label: str) -> None:
    if files := uploads.new_files(label):
        held = uploads.pending()
        if held and all(holds_tables(*file) for file in [*held.files, *files]):
            _join(held, files)
        else:
            uploads.hold(files, uploads.is_mended(files))
        st.rerun()


def _join(held: Upload, files: list[File]) -> None:
    """A file replaces one of the same name, as a.xlsx does a.xls, or else one with its tables.

    Of two lists of customers only one is read, and the user means the later.
    """
    named = {stem(name): (name, content) for name, content in files}
    joined = [named.pop(stem(file[0]), file) for file in held.files]
    replaced = []
    for new in [file for file in files if file not in joined]:
        tables = _tables(new)
        earlier = (old for old in joined if old in held.files and old not in files)
        if old := next((old for old in earlier if _covers(tables, _tables(old))), None):
            joined[joined.index(old)] = new
            replaced.append(old[0])
        else:
            joined.append(new)
    if replaced and held.stock is not None:  # all was answered
        with refusals("Your choices were not remembered"):
            memory.remember(held)
    uploads.hold(joined, mended=not replaced)  # last week's first day must not stay
    st.session_state.upload.replaced = replaced


def _tables(file: File) -> set[str]:
    with suppress(InputError):  # the page will say what is wrong with it
        return {role for sheet in load_sheets([file], None, []) if (role := likely_role(sheet))}
    return set()


def _covers(new: set[str], old: set[str]) -> bool:
    return bool(old) and (old <= new or "customers" in old & new)
