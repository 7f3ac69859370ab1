"""Exporting and importing the whole workspace."""

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import box_key, drop_box
from mmirp_app.ui.common.messages import refusals, remarks
from mmirp_core.formats.spreadsheets.loading import File
from mmirp_core.store.database import Store


def buttons() -> tuple[bool, list[File]]:
    """Whether an export has just begun, and the file just dropped, if any."""
    store = state.store()  # now: the download is made outside this page's session
    exporting = st.download_button(
        "Export workspace",
        lambda: _exported(store),
        "mmirp-workspace.zip",
        "application/zip",
        help="All instances, runs, scenarios and studies, as one file.",
        icon=":material/download:",
    )
    closes_after_a_drop = f"{box_key('workspace')}_box"
    with st.popover("Import workspace", icon=":material/upload:", key=closes_after_a_drop):
        dropped = drop_box("An exported workspace (.zip)", "workspace")
        st.caption("It is added to what is here. Nothing is overwritten.")
    return exporting, dropped


def name_damage() -> None:
    """The download itself cannot write on the page, so its checks are made once more."""
    left_out: list[str] = []
    with refusals("Nothing was exported"), st.spinner("Checking the export…"):
        _exported(state.store(), left_out)
    remarks([f"The export left out {each}" for each in left_out])


def import_files(dropped: list[File]) -> None:
    for name, content in dropped:
        # Imported on use, here and below, as they load every feature's readers.
        from mmirp_core.store.workspace.documents import MOST_BYTES
        from mmirp_core.store.workspace.importing import import_workspace

        with refusals("Nothing was imported"):
            room = min(state.supervisor().room(), MOST_BYTES)
            with st.spinner("Checking and importing…"):
                imported = import_workspace(state.store(), content, name, room)
            st.success(imported.summary, icon=":material/check:")
            remarks(imported.notes)


def _exported(store: Store, left_out: list[str] | None = None) -> bytes:
    from mmirp_core.store.workspace.exporting import export_workspace

    return export_workspace(store, left_out)
