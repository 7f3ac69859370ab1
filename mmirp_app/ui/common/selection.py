"""The selected customer: clicks on one, how charts and grids mark it, and why it is visited."""

from collections.abc import Iterator
from contextlib import contextmanager
from importlib import resources
from typing import Any

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.state import View
from mmirp_core import visit_reason
from mmirp_core.io.labels import shortened
from mmirp_core.model.periods import period_labels, period_titles
from mmirp_core.plotting import style

CUSTOMER = "Customer"  # a grid's column has this title, and a chart's rows begin with it
_clicks = st.components.v2.component(
    "customer_clicks",
    js=(resources.files(__package__) / "selection.js").read_text(encoding="utf-8"),
)


def follow_clicks(view: View) -> None:
    def take() -> None:
        click = st.session_state.customer_clicks.click
        if click and click["customer"] in view.loaded.instance.arrays.customer_index:
            state.select(click["customer"], click["period"])

    _clicks(data={"customer": view.customer}, key="customer_clicks", on_click_change=take)


def marked(figure: go.Figure) -> go.Figure:
    """With a frame round the selected customer's row, if its rows are customers."""
    name = style.plain(state.selected() or "")
    if name and (figure.layout.yaxis.title.text or "").startswith(CUSTOMER):
        rows = list(figure.to_dict()["data"][0]["y"])
        if name in rows:
            row, line = rows.index(name), {"color": style.MORE, "width": 2}
            figure.add_hrect(row - 0.5, row + 0.5, line=line, name="Selected")
    return figure


def selecting(rows: pd.DataFrame) -> dict[str, Any]:
    """Arguments of `st.dataframe`, with which a click selects the row's customer."""
    if CUSTOMER not in rows:
        return {}
    key, names = (
        f"grid_{hash((*rows, pd.util.hash_pandas_object(rows).sum()))}",
        list(rows[CUSTOMER]),
    )

    def clicked() -> list[int]:
        chosen = st.session_state.get(key, {}).get("selection", {})
        return [*(row for row, _ in chosen.get("cells", ())), *chosen.get("rows", ())]

    def take() -> None:
        if clicked()[:1] == own[:1]:
            return  # only the mark has come back, and a rerun would lose a click on a button
        row = rows.iloc[clicked()[0]] if clicked() else {}
        state.select(row.get(CUSTOMER), str(row.get("Period", "")))

    own = [row for row in (*clicked(), *range(len(names))) if names[row] == state.selected()]
    st.session_state[key] = {"selection": {"rows": own[:1]}}
    return {"key": key, "on_select": take, "selection_mode": ["single-row", "single-cell"]}


@contextmanager
def customer_bar(customer: str) -> Iterator[None]:
    """At the foot of the window, so that nothing moves under the pointer."""
    with st.bottom.container(horizontal=True, vertical_alignment="center", key="selected"):
        st.text(shortened(customer, 40))
        with st.container(horizontal=True, vertical_alignment="center", wrap=False):
            yield
        st.button("Deselect", icon=":material/close:", on_click=state.select, args=(None,))


def reasons(view: View, customer: str) -> None:
    if not (view.run and (checked := state.checked_plan(view.loaded, view.run))):
        return
    instance, evaluation = view.loaded.instance, checked[1]
    i = instance.arrays.customer_index[customer]
    if not (visits := evaluation.visited[i].nonzero()[0].tolist()):
        lasts = instance.arrays.demand[i].any() and not evaluation.unmet[i].any()
        st.text("This plan does not visit it." + " Its stock lasts to the end." * bool(lasts))
        return
    labels, titles = period_labels(instance), period_titles(instance)
    clicked = st.session_state.get("clicked_period")
    t = st.selectbox(
        "Visit",
        visits,
        next((n for n, t in enumerate(visits) if clicked in (labels[t], titles[t], f"{t + 1}")), 0),
        format_func=titles.__getitem__,
        key=f"visit_{hash((customer, clicked, *visits))}",
        label_visibility="collapsed",
        width=150,
    )
    st.text(visit_reason(instance, evaluation, customer, t + 1), width="stretch")
