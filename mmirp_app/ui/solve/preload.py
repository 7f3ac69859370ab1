"""Streamlit fetches an element's browser code when it is first drawn, which would hold up a first
plan by a second. So a page that leads to a solve has it fetched while the user reads."""

import json
from functools import cache
from pathlib import Path

import streamlit as st
from streamlit.file_util import get_static_dir

LIVE_ELEMENTS = ("EChartsChart", "Metric", "Selectbox", "NumberInput", "ButtonGroup", "Progress")
_SCRIPT = """<script>
setTimeout(async () => { for (const file of %s) await import(file) }, 300)
</script>"""


def preload_live_elements() -> None:
    st.html(_SCRIPT % json.dumps(_files()), unsafe_allow_javascript=True)


@cache
def _files() -> list[str]:
    """Their names carry a hash. If Streamlit renames one, it is merely fetched later."""
    folder = Path(get_static_dir())
    return [
        f"./{path.relative_to(folder).as_posix()}"
        for name in LIVE_ELEMENTS
        for path in folder.glob(f"static/js/{name}.*.js")
    ]
