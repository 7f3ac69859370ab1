"""Next day: take in the readings, lock trips, and plan again."""

from functools import partial

import pandas as pd
import streamlit as st

from mmirp_app.present.field_words import answer_title
from mmirp_app.ui.common import state
from mmirp_app.ui.common.base_instance import first_effort
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.frame import PLAN, switch_to
from mmirp_app.ui.common.messages import problem, refusals, remarks
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import GRID_NUMBER, download_workbook
from mmirp_core import InputError, Instance, Plan, advance
from mmirp_core.io.answers import Question
from mmirp_core.io.labels import counted
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.periods import period_titles
from mmirp_core.planning import morning_report
from mmirp_core.planning.readings import Clarified, read_readings
from mmirp_core.planning.recurring import Unclear, unclear_rules
from mmirp_core.planning.stocktake import take_stock
from mmirp_core.planning.tank_levels import fitted
from mmirp_core.planning.yesterday import Levels, driven, expected_levels, locked_trips, room_for
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.plan_records import Replan
from mmirp_core.store.records import Run

VIEW = "next-day"  # in the address
SECONDS = 4  # for a small instance


def is_open() -> bool:
    return st.query_params.get("view") == VIEW


def next_day_button(run: Run) -> None:
    hint = "Take in new stock readings, move the plan on, and plan again."
    if st.button("Next day", type="primary", icon=":material/wb_twilight:", help=hint):
        switch_to(PLAN, {"run": run.id, "view": VIEW})


def next_day(loaded: Loaded, run: Run, plan: Plan) -> None:
    instance, titles = loaded.instance, period_titles(loaded.instance)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Next day", anchor=False)
        if st.button("Back to the plan", icon=":material/undo:"):
            switch_to(PLAN, {"run": run.id})
        action = st.container(width="content")
    left, right = st.columns([2, 3], gap="medium")
    with left:
        after = st.selectbox(
            "Driven up to and including",
            range(1, instance.periods + 1),
            format_func=lambda period: titles[period - 1],
            key=f"driven_{run.id}",
        )
        expected, notes = (
            expected_levels(instance, driven(instance, plan, after), after),
            list[str](),
        )
        from_sheet = _sheet(instance, plan, expected, after, run, notes)
        shifts = st.multiselect(
            "Trips to keep exactly as they are",
            list(dict.fromkeys((r.period, r.vehicle) for r in plan.routes if r.period > after)),
            format_func=lambda shift: f"{titles[shift[0] - 1]}: {shift[1]}",
            placeholder="None is locked",
            help="A locked vehicle keeps its stops and quantities on that day.",
            key=f"locked_{run.id}_{after}",
        )
        weekly = _weekly(instance, run)
    with right:
        levels = _typed(instance, expected, from_sheet or {}, f"{run.id}_{after}", notes)
        heard = st.container()  # below the table, which must not move while it is typed in
    surprises = morning_report.surprises(instance, after, expected, levels or {})
    with heard:
        _surprises(surprises)
    with left:
        remarks(notes)
    blocked = from_sheet is None or levels is None
    if action.button("Plan again", type="primary", icon=":material/play_arrow:", disabled=blocked):
        with heard, refusals("The plan was not moved on"):
            moved = advance(instance, plan, after, levels, weekly)
            locked = locked_trips(moved.plan, [(t - after, vehicle) for t, vehicle in shifts])
            said = tuple(surprises), (*notes, *moved.notes)
            again = Replan(moved.plan, after, locked, len(levels or ()), *said)
            _start(loaded, moved.instance, again)


def _weekly(instance: Instance, run: Run) -> list[Unclear]:
    if not (unclear := unclear_rules(instance.original)):
        return []
    with st.container(border=True, gap="xsmall"):
        again = "every week" if instance.calendar.weekdays else "as the plan moves on"
        st.markdown(f"**Which of these come back {again}?**")
        ticked = []
        for n, each in enumerate(unclear):
            with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
                if st.checkbox(f"{each.what}:", each.likely, key=f"weekly_{run.id}_{n}"):
                    ticked.append(each)
                st.text(each.who)
    return ticked


def _start(loaded: Loaded, later: Instance, again: Replan) -> None:
    settings = make_settings(time_limit=first_effort(loaded, SECONDS).time_limit)
    run_id = state.supervisor().start(state.keep_instance(later), settings, again=again)
    if later.calendar.names:
        state.store().rename(run_id, f"{period_titles(later)[0]}: {later.name}")
    st.session_state.pop("plan_tab", None)  # so that the new plan opens on its run sheets
    switch_to(PLAN, {"run": run_id})


def _sheet(
    instance: Instance, plan: Plan, expected: Levels, after: int, run: Run, notes: list[str]
) -> Levels | None:
    """None while a sheet is held that cannot be read."""
    session, key = st.session_state, f"readings_{run.id}"
    if dropped := drop_box("A sheet of readings (.xlsx, .xls, .ods, .csv)", "readings", many=True):
        session[key] = dropped, {}, session.get("readings_drops")
        st.rerun()
    if key not in session:
        rows = [("Customer", "Product", "Reading"), *((*tank, None) for tank in expected)]
        blank = {"Readings": rows}
        download_workbook("A sheet to fill in", lambda: workbook_bytes(blank), "readings")
        return {}
    files, asked, drop = session[key]
    with st.container(horizontal=True, vertical_alignment="center"):
        st.text(", ".join(name for name, _ in files))
        st.button("Remove", icon=":material/close:", on_click=session.pop, args=(key, None))
    given = Clarified(**{option: _answer(asked[option], f"{key}_{drop}") for option in asked})
    try:
        seen = read_readings(instance, expected, after, files, given, notes)
        return take_stock(instance, plan, after, seen).levels
    except InputError as error:
        questions = {each.option: each for each in error.faults if isinstance(each, Question)}
        if questions.keys() - asked.keys():
            asked |= questions
            st.rerun()
        if faults := [str(each) for each in error.faults if not isinstance(each, Question)]:
            problem(f"{counted(len(faults), 'fault')}. Mend the sheet and add it again.", faults)
        return None


def _answer(question: Question, key: str) -> str | None:
    outcomes = dict(question.choices)
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        return st.selectbox(
            "Read it as",
            outcomes,
            None,
            format_func=lambda answer: f"{answer_title(answer)}: {outcomes[answer]}",
            key=f"{key}_{question.option}",
        )


def _typed(
    instance: Instance, expected: Levels, from_sheet: Levels, key: str, notes: list[str]
) -> Levels | None:
    """The sheet's readings with what is typed over them. None if one does not fit its tank."""
    customers = instance.arrays.customer_index
    tanks = sorted(expected, key=lambda tank: tank[0] not in customers)
    rows = [(*t, room_for(instance, *t), expected[t], from_sheet.get(t)) for t in tanks]
    frame = pd.DataFrame(rows, columns=["Site", "Product", "Holds", "Expected", "Reading"])
    units = {product.id: instance.unit_of(product) for product in instance.products}
    if len(set(units.values())) > 1:
        frame.insert(2, "Unit", frame["Product"].map(units))
    unit = "" if "Unit" in frame else next(iter(units.values()))
    number = partial(st.column_config.NumberColumn, min_value=0, format=GRID_NUMBER)
    edited = st.data_editor(
        frame.astype({"Holds": float, "Reading": float}).round({"Holds": 3, "Expected": 3}),
        column_config={
            name: number(name + f" ({unit})" * bool(unit))
            for name in ("Holds", "Expected", "Reading")
        },
        disabled=list(frame.columns[:-1]),
        hide_index=True,
        placeholder="–",
        height=min(35 * len(rows) + 38, 388),
        key=f"typed_{key}_{hash(tuple(from_sheet.items()))}",
    )
    levels, faults = {}, []
    for tank, level in zip(tanks, edited["Reading"], strict=True):
        try:
            if pd.notna(level):
                levels[tank] = fitted(instance, tank, float(level), notes)
        except ValueError as error:
            faults.append(f"{tank[0]}: {error}")
    st.caption(
        f"{counted(len(levels), 'reading')} for {counted(len(tanks), 'tank')}. Type more in the "
        "last column. A tank with no reading is at its expected level."
    )
    if faults:
        problem("A reading does not fit its tank.", faults)
    return None if faults else levels


def _surprises(lines: list[str]) -> None:
    if lines:
        st.warning(f"{counted(len(lines), 'surprising reading')}.", icon=":material/warning:")
        height = 130 if len(lines) > 4 else None
        st.container(border=True, height=height or "content").text("\n".join(lines))
