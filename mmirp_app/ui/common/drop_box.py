"""A box for files that empties itself, so that no file loads a second time."""

import streamlit as st

from mmirp_core.io.sheets.read.loading import File


def drop_box(label: str, name: str, many: bool = False) -> list[File]:
    """The files just dropped, each as its name and content."""
    # Any type is let in: our refusal of a .numbers file says what to do, and Streamlit's does not.
    st.file_uploader(label, None, many, key=box_key(name), on_change=_take, args=(name,))
    return st.session_state.pop(f"{name}_dropped", [])


def box_key(name: str) -> str:
    """It changes with each drop, which is what empties the box."""
    return f"{name}_{st.session_state.get(f'{name}_drops', 0)}"


def _take(name: str) -> None:
    session = st.session_state
    held = session.get(box_key(name)) or []
    files = held if isinstance(held, list) else [held]
    session[f"{name}_dropped"] = [(file.name, file.getvalue()) for file in files]
    session[f"{name}_drops"] = session.get(f"{name}_drops", 0) + 1
