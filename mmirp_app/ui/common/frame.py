"""What every page begins with. A deep link skips app.py, so each page calls `open_page`."""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal, NamedTuple, NoReturn

import streamlit as st
from streamlit.runtime.scriptrunner import get_script_run_ctx

from mmirp_app.server.classroom import time_cap
from mmirp_app.ui.common import drafts, selection
from mmirp_app.ui.common.messages import refusals
from mmirp_app.ui.common.state import View, current_view, selected
from mmirp_app.ui.common.warmup import compiling
from mmirp_core.io.labels import shortened, sizes

_ICON = Path(__file__).parents[2] / "icon.svg"
_STYLE = Path(__file__).with_suffix(".css")


class Page(NamedTuple):
    script: str  # its stem is the page's address, which never changes
    title: str
    icon: str


HOME = Page("app.py", "Home", ":material/home:")
INSTANCE = Page("pages/instance.py", "Instance", ":material/storefront:")
IMPORT = Page("pages/spreadsheets.py", "Import", ":material/upload_file:")
EDIT = Page("pages/edit.py", "Edit", ":material/edit_note:")
SOLVE = Page("pages/solve.py", "Solve", ":material/genetics:")
PLAN = Page("pages/plan.py", "Plan", ":material/local_shipping:")
SCENARIOS = Page("pages/scenarios.py", "Scenarios", ":material/alt_route:")
COMPARE = Page("pages/compare.py", "Compare", ":material/compare_arrows:")
SWEEPS = Page("pages/sweeps.py", "Sweeps", ":material/show_chart:")
OVERRULE = Page("pages/overrule.py", "Overrule", ":material/gavel:")
RISK = Page("pages/risk.py", "Risk", ":material/casino:")
EXPERIMENTS = Page("pages/experiments.py", "Experiments", ":material/science:")
LEARN = Page("pages/learn.py", "Learn", ":material/school:")
HISTORY = Page("pages/history.py", "History", ":material/history:")
SECTIONS = {  # the sidebar's entries, in the order of the work
    "": (HOME, INSTANCE, SOLVE, PLAN),
    "What if": (SCENARIOS, OVERRULE, RISK),
    "More": (HISTORY, LEARN, EXPERIMENTS),
}
ENTRIES = tuple(entry for entries in SECTIONS.values() for entry in entries)
GROUPS = {  # pages that share an entry, and a row of links above their titles
    INSTANCE: (INSTANCE, IMPORT, EDIT),
    SCENARIOS: (SCENARIOS, COMPARE, SWEEPS),
}
PAGES = tuple(page for entry in ENTRIES for page in GROUPS.get(entry, (entry,)))


def open_page(page: Page) -> View:
    st.set_page_config(f"{page.title} · mmirp", _ICON, "wide", initial_sidebar_state=210)
    st.html(_STYLE)
    compiling()  # begins on whichever page is opened first
    with refusals("The dashboard cannot open its data"), st.container():
        view = current_view(latest=page is HOME)
        _sidebar(view, entry_of(page))
        if group := GROUPS.get(entry_of(page)):
            with st.container(horizontal=True, gap="xsmall", key="views"):
                for each in group:
                    _link(each, view, lit=each is page, place="view")
        if view.loaded.instance.goes_on and entry_of(page) in SECTIONS["What if"]:
            st.caption(
                "The firm goes on, so scenarios and sweeps are costed over the long run, and "
                "single plans with what they leave for later."
            )
        if entry_of(page) not in (HOME, *SECTIONS["More"]):
            _selection(view, page)
        return view
    st.stop()


def entry_of(page: Page) -> Page:
    """The sidebar's entry that leads to it."""
    return next((entry for entry, group in GROUPS.items() if page in group), page)


def switch_to(page: Page, address: Mapping[str, str | list[str]]) -> NoReturn:
    """Drops this page's fragments first.

    A request of their timers may be on its way. Streamlit would run it after the new page, as a
    return to this one with nothing on it.
    """
    if run := get_script_run_ctx():
        run.fragment_storage.clear()
    kept = {"customer": customer} if (customer := selected()) else {}
    st.switch_page(page.script, query_params={**address, **kept})


def go_button(page: Page, view: View, label: str) -> None:
    if st.button(label, icon=page.icon):
        switch_to(page, view.address)


def _selection(view: View, page: Page) -> None:
    selection.follow_clicks(view)
    if view.customer:
        with selection.customer_bar(view.customer):
            if page is PLAN:
                selection.reasons(view, view.customer)
            elif view.run:
                st.page_link(
                    PLAN.script,
                    label="Why it is visited",
                    icon=PLAN.icon,
                    query_params=view.address,
                )


def _link(page: Page, view: View, lit: bool, place: str) -> None:
    """Streamlit lights only a link to the very page, so frame.css goes by the key."""
    width: Literal["stretch", "content"] = "stretch" if place == "entry" else "content"
    with st.container(width=width, key=f"lit_{place}" if lit else None):
        st.page_link(
            page.script, label=page.title, icon=page.icon, query_params=view.address, width=width
        )


def _sidebar(view: View, current: Page) -> None:
    st.logo(_ICON, size="large")
    with st.sidebar.container(gap="xsmall"):
        with st.container(gap=None, key="links"):
            for section, entries in SECTIONS.items():
                if section:
                    st.caption(section)
                for entry in entries:
                    _link(entry, view, lit=entry is current, place="entry")
        with st.container(border=True, gap="xsmall", key="loaded"):
            st.caption("Loaded instance")
            st.text(shortened(view.loaded.instance.title, 80))
            st.caption(", ".join(each.replace(" ", "\xa0") for each in sizes(view.loaded.instance)))
            if drafts.exists(view.loaded):
                st.badge(
                    "Unsaved edits", icon=EDIT.icon, color="orange", help="See Instance, then Edit."
                )
        if cap := time_cap():
            st.caption(
                f"Class · {cap:g} s a job",
                help="Only this browser can open your work, and clearing its cookies loses the way "
                "back: History exports a copy. Solves and other jobs take turns with the class's, "
                f"on one core and for up to {cap:g} s each.",
            )
