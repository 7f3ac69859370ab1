"""The sentence that answers a comparison or a sweep, and its report."""

from collections.abc import Sequence
from functools import partial

import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from mmirp_app.present.exports import what_if_report
from mmirp_app.ui.common.widgets import download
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
    name = f"{base.name}-{'sweep' if isinstance(cases, Sweep) else 'comparison'}"
    with buttons:
        report = partial(what_if_report, base, cases)
        download("Report to send", report, name, ".html", width="stretch")
    return buttons
