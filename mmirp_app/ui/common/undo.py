"""The way back from a deletion that took one click."""

from collections.abc import Callable

import streamlit as st

from mmirp_app.ui.common.messages import refusals
from mmirp_core.io.trash import Deleted


def offer_undo(
    deleted: Deleted, what: str, restore: Callable[[Deleted], None] = Deleted.restore
) -> None:
    """`what` may hold the user's text."""
    with st.container(horizontal=True, vertical_alignment="center", key="undo"):
        st.text(f"Deleted: {what}")
        pressed = st.button("Undo", f"undo_{deleted.at}", icon=":material/undo:")
    if pressed:
        with refusals("It was not restored"):
            restore(deleted)
            st.rerun()
