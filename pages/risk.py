"""Stress a plan with uncertain demand, and protect it with buffer stock."""

import streamlit as st

from mmirp_app.parts.frame import RISK, open_page
from mmirp_app.parts.review import shared, stress
from mmirp_app.parts.review.protect import protect_panel
from mmirp_core.studies.risk.demand import Uncertainty
from mmirp_core.studies.risk.simulation import Exposure

view = open_page(RISK)
shared.pin_address(view)
header = st.container(horizontal=True, vertical_alignment="bottom")
with header:
    st.title(RISK.title, anchor=False)
    shared.way_back(view, RISK)
if (subject := shared.subject_of(view)) is None:
    st.stop()

testing, protecting = (shared.job_of(subject.review, task) for task in ("stress", "protect"))
exposure = shared.stored(subject.review, Exposure)
with header:
    last = exposure.uncertainty if exposure else Uncertainty()
    chosen = stress.settings(subject, last, busy=testing.active or protecting.active)
shown = None if testing.active else exposure
st.caption((last if shown else chosen).worded())
with st.container():
    shared.watch_job(subject.review, "stress", testing, Exposure)
    if shown and chosen != last:
        st.warning("The settings have changed. Press **Stress test** to use them.")
    elif not shown and not testing.active:
        st.info(f"Press **Stress test** to drive this plan through {chosen.paths:,} demand paths.")

if shown:
    stress.headline(shown)
    with st.container(border=True, key="protection"):
        protection = protect_panel(subject, last, protecting)
    stress.details(subject, shown, protection)
