"""A valid plan's files. Each is made only when its button is pressed."""

from functools import partial

import streamlit as st

from mmirp_app.exports import EXPORTS
from mmirp_app.parts.state import Loaded
from mmirp_app.parts.widgets import file_stem
from mmirp_core import Plan
from mmirp_core.runs.records import Run

IN_PLAIN_SIGHT = (".xlsx", ".html")


def downloads(loaded: Loaded, run: Run, plan: Plan) -> None:
    instance = loaded.instance

    def button(suffix: str) -> None:
        export, main = EXPORTS[suffix], suffix in IN_PLAIN_SIGHT
        st.download_button(
            export.label,
            partial(export.content, instance, plan, run.latest.seconds if run.latest else 0),
            f"{file_stem(instance.name)}-plan{suffix}",
            export.mime,
            help=export.purpose if main else None,
            on_click="ignore",
            icon=":material/download:",
            type="secondary" if main else "tertiary",
        )
        if not main:
            st.caption(export.purpose)

    for suffix in IN_PLAIN_SIGHT:
        button(suffix)
    with st.popover("Other formats"):
        for suffix, export in EXPORTS.items():
            if suffix not in IN_PLAIN_SIGHT and export.fits(instance):
                with st.container(gap=None):
                    button(suffix)
