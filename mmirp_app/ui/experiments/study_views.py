"""A study's results on the page."""

from itertools import combinations

import streamlit as st

from mmirp_app.present import study_tables
from mmirp_app.present.study_tables import method_name
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common.widgets import download, heading, plot
from mmirp_core.cases.studies import measures
from mmirp_core.cases.studies.design import EXACT
from mmirp_core.cases.studies.measures import InstanceMeasures
from mmirp_core.cases.studies.paired import Finding, compare
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.labels import is_money, money
from mmirp_core.plotting.ranked import Measure, ranked_figure

_PAPERS_PAIR = ("maga", "constructive")
_DIFFICULTY = "Difficulty = (upper bound − lower bound) ÷ upper bound."
_CLOSENESS = "Closeness = (cost − lower bound) ÷ cost. Lower is better."
_SAVING = "Saving = (upper bound − cost) ÷ upper bound. Higher is better."
_CHARTS: dict[str, tuple[Measure, str, str]] = {
    "Objective": (
        lambda row, method: row.cost[method],
        "Cost",
        "A GA's cost is its mean over the seeds.",
    ),
    "Closeness": (InstanceMeasures.closeness, "Closeness (%)", _CLOSENESS),
    "Saving": (InstanceMeasures.saving, "Saving (%)", _SAVING),
}


def show_table(table: Rows) -> None:
    frame, columns = as_frame(table), {}
    for name, *cells in zip(*table, strict=True):
        if name == "Instance":
            columns[name] = st.column_config.TextColumn(pinned=True)
        elif not any(isinstance(cell, str | int) for cell in cells):
            frame[name] = frame[name].astype(float)
            whole = not is_money(name) and not (frame[name].dropna() % 1).any()
            digits = "%.2g" if name.endswith(" p") else "%,.0f" if whole else "%,.2f"
            columns[name] = st.column_config.NumberColumn(format=digits)
    st.dataframe(frame, hide_index=True, placeholder="", column_config=columns)


def downloads(study: Study, name: str) -> None:
    download("Excel workbook", lambda: study_tables.study_workbook(study), name)
    download("CSV table", lambda: study_tables.study_csv(study), name, ".csv")


def summary(study: Study) -> None:
    show_table(study_tables.methods_table(study))
    note = study_tables.MEANS_NOTE
    if EXACT in study.design.methods:
        st.caption(f"{note} {_CLOSENESS} {_SAVING}")
        st.markdown(study_tables.bounds_sentence(study))
        show_table(study_tables.sizes_table(study))
        note = _DIFFICULTY
    st.caption(note)
    for machine in study.machines():
        st.text(f"Run on: {machine}")


def table(study: Study) -> None:
    show_table(study_tables.results_table(study))
    st.caption(
        "The bounds are the exact method's. A blank means that there is no bound or no plan. "
        f"A GA's cost and time are means over its seeds. {_DIFFICULTY} {_CLOSENESS} {_SAVING}"
    )


def charts(study: Study) -> None:
    rows, methods = measures.rows(study), study.design.heuristics
    for name, (measure, axis_title, meaning) in _CHARTS.items():
        heading(name)
        if any(measure(row, method) is not None for row in rows for method in methods):
            st.caption(meaning)
            names = {method: method_name(method) for method in methods}
            plot(ranked_figure(rows, names, measure, axis_title), f"study_{name}")
        else:
            needs = "" if name == "Objective" else " and a bound from the exact method"
            st.info(f"Nothing to draw: this needs a heuristic's plan{needs}.")


def paired_tests(study: Study) -> None:
    pairs = list(combinations(study.design.methods, 2))
    if not pairs:
        st.info("The tests compare two methods, and this study has one.")
        return
    chosen = _PAPERS_PAIR if _PAPERS_PAIR in pairs and not study.design.named else pairs[0]
    if pairs[1:]:
        chosen = st.selectbox(
            "Pair",
            pairs,
            pairs.index(chosen),
            format_func=lambda methods: " − ".join(map(method_name, methods)),
            label_visibility="collapsed",
        )
    pair = compare(measures.rows(study), *chosen)
    if pair.pairs:
        st.text(study_tables.score(pair))
    left, right = st.columns(2, border=True)
    with left:
        _finding("Paired t-test", "t", pair.t_test)
        if pair.mean is not None:
            span = " to ".join(map(money, pair.interval or ()))
            interval = f", with a 95% interval of **{span}**" if span else ""
            st.markdown(f"The mean difference in cost is **{money(pair.mean)}**{interval}.")
    with right:
        _finding("Wilcoxon signed-rank test", "W", pair.wilcoxon)
        st.markdown("It ranks the differences, so a few large instances cannot decide it.")
    st.caption(
        "Each instance counts once, with a GA's mean over its seeds. The tests are two-sided, "
        "and p is not corrected for testing several pairs."
    )


def _finding(title: str, symbol: str, finding: Finding) -> None:
    heading(title)
    if finding.p is not None:
        with st.container(horizontal=True):
            st.metric(symbol, f"{finding.statistic:,.2f}")
            st.metric("p", f"{finding.p:.2g}")
    st.markdown(finding.remark)
