"""The sentence that answers a comparison or a sweep, and its report."""

from collections.abc import Sequence

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.present.exports import what_if_report
from mmirp_app.ui.common.widgets import file_stem
from mmirp_core import Case, Instance, Sweep, answer


def answer_box(
    base: Instance, cases: Sequence[Case] | Sweep, details: Sequence[str] = ()
) -> DeltaGenerator:
    """Returns the place for a further button."""
    box = st.container(border=True, horizontal=True, vertical_alignment="center", wrap=False)
    with box.container(gap="xsmall"):
        st.container(key="answer").text(answer(base, cases))
        if details:
            st.container(key="answer_details").text("\n".join(details))
    buttons = box.container(width=170, gap="xsmall")
    buttons.download_button(
        "Report to send",
        lambda: what_if_report(base, cases),
        f"{file_stem(base.name)}-{'sweep' if isinstance(cases, Sweep) else 'comparison'}.html",
        "text/html",
        on_click="ignore",
        icon=":material/download:",
        width="stretch",
    )
    return buttons
