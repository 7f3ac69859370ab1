"""Exporting and importing the whole workspace."""

import streamlit as st

from mmirp_app.parts import state
from mmirp_app.parts.messages import refusals, remarks
from mmirp_core.runs.store import Store


def buttons() -> None:
    store = state.store()  # now: the download is made outside this page's session
    st.download_button(
        "Export workspace",
        lambda: _exported(store),
        "mmirp-workspace.zip",
        "application/zip",
        help="All instances, runs, scenarios and studies, as one file.",
        on_click="ignore",
        icon=":material/download:",
    )
    taken = st.session_state.get("workspaces_taken", 0)  # a new key closes and empties the box
    key = f"workspace_{taken}"
    with st.popover("Import workspace", icon=":material/upload:", key=f"{key}_box"):
        st.file_uploader("An exported workspace (.zip)", key=key, on_change=_take, args=(taken,))
        st.caption("It is added to what is here. Nothing is overwritten.")


def import_result() -> None:
    if file := st.session_state.pop("workspace_dropped", None):
        # Imported on use, here and below, as they load every feature's readers.
        from mmirp_core.runs.workspace.documents import MOST_BYTES
        from mmirp_core.runs.workspace.importing import import_workspace

        with refusals("Nothing was imported"):
            room = min(state.supervisor().room(), MOST_BYTES)
            with st.spinner("Checking and importing…"):
                imported = import_workspace(state.store(), file.getvalue(), file.name, room)
            st.success(imported.summary, icon=":material/check:")
            remarks(imported.notes)


def _exported(store: Store) -> bytes:
    from mmirp_core.runs.workspace.exporting import export_workspace

    return export_workspace(store)


def _take(taken: int) -> None:
    st.session_state.workspace_dropped = st.session_state[f"workspace_{taken}"]
    st.session_state.workspaces_taken = taken + 1
