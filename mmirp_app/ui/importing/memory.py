"""A file with familiar headings gets the choices and answers that were given the last time.

Until it is loaded, the upload is on the disk too, and the address has its token.
"""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.importing import uploads
from mmirp_app.ui.importing.uploads import Upload, stem
from mmirp_core.io.sheets.apply.column_checks import guesses
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.io.sheets.propose.stated import for_sheets
from mmirp_core.store import import_choices, open_imports

# Last week's may be silently wrong.
_NEW_EACH_TIME = ("first_day", "encoding", "days_off", "unknown_use", "no_levels")


def current_upload() -> Upload | None:
    """The session's, or after a reload the one that the address names."""
    if not (upload := uploads.pending()) and (token := st.query_params.pop("upload", None)):
        with refusals("The file that you added cannot be read back, so add it again"):
            if found := open_imports.find(state.store(), token):
                files, choices = found
                upload = Upload(files, token, choices.answers, choices.sheets)
                st.session_state.upload = upload
    if upload and st.query_params.get("upload") != upload.token:
        st.query_params["upload"] = upload.token
    return upload


def keep(upload: Upload) -> None:
    if (choices := upload.choices) != upload.kept:
        with refusals("A reload of this page would lose your answers"):
            state.supervisor().room()
            open_imports.keep(state.store(), upload.token, upload.files, choices)
            upload.kept = choices


def recall(upload: Upload, sheets: Sequence[Sheet]) -> None:
    if upload.headings is None:
        tables, names = propose(sheets), [sheet.name for sheet in sheets]
        upload.headings = import_choices.headings_id(tables)
        upload.plain = {table.sheet.name for table in tables if not guesses([table])}
        if not upload.fields:  # a mended file keeps what it has
            with refusals("The choices made for these headings cannot be read"):
                upload.recalled = import_choices.recall(state.store(), upload.headings)
        if upload.sheet_names:
            now = {stem(sheet.title + ".x"): sheet.name for sheet in reversed(sheets)}
            moved = {n: n if n in names else now.get(stem(n), n) for n in upload.sheet_names}
            upload.answers = for_sheets(upload.answers, moved)
        elif old := upload.recalled:
            upload.answers |= for_sheets(old.answers, dict(zip(old.sheets, names, strict=False)))
        upload.sheet_names = names
    if upload.recalled:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(
                f"These headings are familiar. Your choices for {upload.recalled.file_name} are "
                "filled in below, and you can change them."
            )
            with st.popover("Forget them", icon=":material/backspace:"):
                st.button("Yes, forget them", on_click=_forget, args=(upload,))


def remember(upload: Upload) -> None:
    if upload.headings is not None:
        lasting = {k: v for k, v in upload.answers.items() if k not in _NEW_EACH_TIME}
        choices = replace(upload.choices, answers=lasting)
        import_choices.remember(state.store(), upload.headings, choices)


def _forget(upload: Upload) -> None:
    if upload.headings:
        import_choices.forget(state.store(), upload.headings)
    uploads.hold(upload.files)
