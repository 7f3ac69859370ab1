"""A file with familiar headings gets the choices and answers that were given the last time.

Each box of the page has the upload's token in its key. What the boxes hold is stored under those
keys, less the token and the file's name, and is put back before they are drawn. Until it is
loaded, the upload is on the disk too, and the address has its token.
"""

from collections.abc import Sequence
from datetime import date

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.importing import uploads
from mmirp_app.ui.importing.uploads import Upload
from mmirp_core.io.answers import Answers
from mmirp_core.io.sheets.grid import Sheet
from mmirp_core.io.sheets.propose.roles import propose
from mmirp_core.model.wording import quoted
from mmirp_core.store import import_choices, open_imports
from mmirp_core.store.import_choices import Answer, ImportChoices

_NEW_EACH_TIME = ("first_day", "encoding", "days_off")  # last week's may be silently wrong


def current_upload() -> Upload | None:
    """The session's, or after a reload the one that the address names."""
    if not (upload := uploads.pending()) and (token := st.query_params.pop("upload", None)):
        with refusals("The file that you added cannot be read back, so add it again"):
            if found := open_imports.find(state.store(), token):
                upload = st.session_state.upload = Upload(found[0], token)
                for key, answer in found[1].items():
                    dated = answer and key.startswith("first_day")
                    st.session_state[key] = date.fromisoformat(str(answer)) if dated else answer
    if upload and st.query_params.get("upload") != upload.token:
        st.query_params["upload"] = upload.token
    return upload


def keep(upload: Upload) -> None:
    if (answers := _in_boxes(upload)) != upload.kept:
        with refusals("A reload of this page would lose your answers"):
            state.supervisor().room()
            open_imports.keep(state.store(), upload.token, upload.files, answers)
            upload.kept = answers


def recall(upload: Upload, sheets: Sequence[Sheet]) -> None:
    if upload.headings is None:
        upload.headings = import_choices.headings_id(propose(sheets))
        upload.stand_ins = {upload.token: "<upload>"}
        for number, sheet in enumerate(sheets, 1):
            upload.stand_ins[quoted(sheet.name)] = f"<sheet {number}>"
            upload.stand_ins[f"<upload>_{upload.sheet_key(sheet)}_"] = f"<table {number}>_"
        if not upload.mapping:  # a mended file keeps what is in the boxes
            with refusals("The choices made for these headings cannot be read"):
                upload.recalled = import_choices.recall(state.store(), upload.headings)
        if upload.recalled and not upload.mapping:
            for key, answer in upload.recalled.answers.items():
                for own, stand_in in reversed(upload.stand_ins.items()):
                    key = key.replace(stand_in, own)
                if upload.token in key:
                    st.session_state.setdefault(key, answer)  # what a reload found comes first
    if upload.recalled:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(
                f"These headings are familiar. Your choices for {upload.recalled.file_name} are "
                "filled in below, and you can change them."
            )
            with st.popover("Forget them", icon=":material/backspace:"):
                st.button("Yes, forget them", on_click=_forget, args=(upload,))


def stock_proposal(upload: Upload, fresh: Answers) -> Answers:
    old = upload.recalled
    upload.proposal = (
        Answers(closing_cover=old.closing_cover, reserve=old.reserve, min_delivery=old.min_delivery)
        if old
        else fresh
    )
    return upload.proposal


def remember(upload: Upload) -> None:
    if upload.headings is None:
        return
    answers = {}
    for key, answer in _in_boxes(upload).items():
        if not key.startswith(_NEW_EACH_TIME):
            for own, stand_in in upload.stand_ins.items():
                key = key.replace(own, stand_in)
            answers[key] = answer
    cover, stocks = upload.proposal.closing_cover, upload.proposal
    cover = None if isinstance(cover, str) else cover
    choices = ImportChoices(upload.files[0][0], answers, cover, stocks.reserve, stocks.min_delivery)
    import_choices.remember(state.store(), upload.headings, choices)


def _in_boxes(upload: Upload) -> dict[str, Answer]:
    return {
        str(key): answer.isoformat() if isinstance(answer, date) else answer
        for key, answer in st.session_state.items()
        if upload.token in str(key) and isinstance(answer, str | int | float | date | None)
    }


def _forget(upload: Upload) -> None:
    if upload.headings:
        import_choices.forget(state.store(), upload.headings)
    uploads.hold(upload.files)
