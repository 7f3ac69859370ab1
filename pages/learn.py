"""The genetic algorithm, taken apart for a class."""

import streamlit as st

from mmirp_app.charts.learn import cards
from mmirp_app.present.lessons import TABS, stated_in
from mmirp_app.ui.common.frame import LEARN, open_page
from mmirp_app.ui.learn.chromosome import chromosome_tab
from mmirp_app.ui.learn.generation import generation_tab
from mmirp_app.ui.learn.lesson_form import take_link
from mmirp_app.ui.learn.model import model_tab
from mmirp_app.ui.learn.race import race_tab
from mmirp_app.ui.learn.replay import replay_tab
from mmirp_app.ui.learn.steer import steer_tab

view = open_page(LEARN)
st.html(cards.STYLE)
tab = st.query_params.get("tab")
if tab not in TABS:
    tab = "race" if stated_in(st.query_params) else "chromosome"
st.session_state.learn_tab = tab

with st.container(horizontal=True, vertical_alignment="bottom"):
    st.title(LEARN.title, anchor=False, width="content")
    st.caption(
        "On the four-customer example" * (tab in ("chromosome", "generation")), width="stretch"
    )
    st.segmented_control(
        "Topic",
        TABS,
        format_func=TABS.__getitem__,
        required=True,
        label_visibility="collapsed",
        key="learn_tab",
        on_change=lambda: st.query_params.update(tab=st.session_state.learn_tab),
    )
with st.container():
    take_link()

with st.container(key=f"learn_{tab}_tab"):
    if tab == "chromosome":
        chromosome_tab()
    elif tab == "generation":
        generation_tab()
    elif tab == "model":
        model_tab()
    elif tab == "race":
        race_tab(view)
    elif tab == "steer":
        steer_tab(view)
    else:
        replay_tab(view)
