"""Exporting and importing the whole workspace."""

import threading

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import box_key, drop_box
from mmirp_app.ui.common.messages import refusals, remarks
from mmirp_app.ui.common.own_instances import own_instances
from mmirp_core.io.labels import counted
from mmirp_core.io.sheets.read.loading import File
from mmirp_core.store.database import Store


class WorkspaceExport:
    """A click's download and its page both ask for it, each on a thread of its own."""

    def __init__(self, store: Store, with_unsolved: bool) -> None:
        self._store, self._lock, self._content = store, threading.Lock(), b""
        self.with_unsolved = with_unsolved
        self.left_out: list[str] = []

    def content(self) -> bytes:
        # Imported on use, here and below, as they load every feature's readers.
        from mmirp_core.store.workspace.exporting import export_workspace

        with self._lock:
            if not self._content:
                self.left_out = []
                self._content = export_workspace(self._store, self.left_out, self.with_unsolved)
            return self._content


def buttons() -> tuple[WorkspaceExport | None, list[File]]:
    """The export that has just begun, and the file just dropped, if any."""
    on_screen = st.session_state.get("workspace_export")  # a click is on the button drawn last
    with_unsolved = st.checkbox(
        "Export unsolved too",
        help="Tick it for a backup. Otherwise the export leaves out the instances that have no "
        "run, scenario or sweep, and Import's choices, so that you can hand it in.",
    )
    st.session_state.workspace_export = export = WorkspaceExport(state.store(), with_unsolved)
    clicked = st.download_button(
        "Export workspace",
        export.content,
        "mmirp-workspace.zip",
        "application/zip",
        help="All runs, scenarios, sweeps and studies, with their instances, as one file.",
        icon=":material/download:",
    )
    closes_after_a_drop = f"{box_key('workspace')}_box"
    with st.popover("Import workspace", icon=":material/upload:", key=closes_after_a_drop):
        dropped = drop_box("An exported workspace (.zip)", "workspace")
        st.caption("It is added to what is here. Nothing is overwritten.")
    return on_screen if clicked else None, dropped


def name_left_out(export: WorkspaceExport) -> None:
    """The download itself cannot write on the page."""
    from mmirp_core.store.workspace.exporting import unsolved

    with refusals("Nothing was exported"), st.spinner("Checking the export…"):
        export.content()
    remarks([f"The export left out {each}" for each in export.left_out])
    if not export.with_unsolved and (own := {*unsolved(state.store())} & {*own_instances()}):
        st.info(
            f"The export leaves out {counted(len(own), 'instance')} with no run. For a backup, "
            "tick **Export unsolved too**."
        )


def import_files(dropped: list[File]) -> None:
    for name, content in dropped:
        from mmirp_core.store.workspace.documents import MOST_BYTES
        from mmirp_core.store.workspace.importing import import_workspace

        with refusals("Nothing was imported"):
            room = min(state.supervisor().room(), MOST_BYTES)
            with st.spinner("Checking and importing…"):
                imported = import_workspace(state.store(), content, name, room)
            st.success(imported.summary, icon=":material/check:")
            remarks(imported.notes)
