"""Next day: take in what was delivered and read, lock trips, and plan again."""

import time
from dataclasses import replace
from functools import cache, partial

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.base_instance import first_effort
from mmirp_app.ui.common.frame import PLAN, switch_to
from mmirp_app.ui.common.locks import lock_picker
from mmirp_app.ui.common.messages import problem, refusals, remarks
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import download, heading
from mmirp_app.ui.plan import away, entering
from mmirp_app.ui.plan.entering import MorningForm
from mmirp_app.ui.plan.new_orders import orders_panel
from mmirp_core import Advanced, Plan, advance
from mmirp_core.cases.new_orders import with_entered_orders
from mmirp_core.io.labels import counted, in_units, quantity
from mmirp_core.io.table_files import workbook_bytes
from mmirp_core.model.orders import on_order
from mmirp_core.model.periods import period_titles
from mmirp_core.planning import morning_report, morning_review
from mmirp_core.planning.morning_review import Deliveries, Readings
from mmirp_core.planning.own_weeks import day_title, days_driven
from mmirp_core.planning.recurring import Unclear, unclear_rules
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.driven_plans import periods_passed
from mmirp_core.store.plan_records import Driven, Replan
from mmirp_core.store.records import Run

VIEW = "next-day"  # in the address
SECONDS = 4  # for a small instance


def is_open() -> bool:
    return st.query_params.get("view") == VIEW


def next_day_button(run: Run) -> None:
    hint = "Take in what was delivered and read, move the plan on, and plan again."
    if st.button("Next day", type="primary", icon=":material/wb_twilight:", help=hint):
        switch_to(PLAN, {"run": run.id, "view": VIEW})


def next_day(loaded: Loaded, run: Run, plan: Plan) -> None:
    with st.container(horizontal=True, vertical_alignment="center"):
        st.title("Next day", anchor=False)
        if st.button("Back to the plan", icon=":material/undo:"):
            switch_to(PLAN, {"run": run.id})
        action = st.container(width="content")
    with st.container():  # always there, as the tables below must not move while they are typed in
        form, refused = MorningForm.of(loaded.instance, plan, run.id), st.empty()
        left, right = st.columns(2, gap="medium")
        with left, st.container(horizontal=True, vertical_alignment="bottom"):
            _driven_up_to(form)
            away.away_button(form)
        with right:
            lock_picker(form.instance, plan, run.id, form.entries.after)
        with st.container(gap="xsmall"):
            locks_hold = away.absence_list(form)
        weekly, ordering = _weekly(form), st.container()
        form, weather_read = entering.weather(form)
    left, right = st.columns(2, gap="medium")
    with refusals("The morning's entries cannot be used"):
        with left:
            brought, tickets_read = _delivered(form)
        with right:
            read, sheets_read = _readings(form, brought)
        if missed := ", ".join(morning_review.missed_drops(form.instance, brought, read)):
            left.text(
                f"The readings show that the drop did not come at {missed}, so it does not count. "
                "If it did come, untick it and tick it again."
            )
        with ordering:
            orders_panel(form, cache(partial(_moved_on, form, brought, read, weekly)))
        ready = all((locks_hold, weather_read, tickets_read, sheets_read))
        ready &= not (brought.faults or read.faults)
        icon, hint = ":material/play_arrow:", None if ready else "See the fault or question below."
        if action.button("Plan again", type="primary", icon=icon, help=hint, disabled=not ready):
            with refused.container(), refusals("The plan was not moved on"):
                _plan_again(loaded, run, form, brought, read, weekly)


def _driven_up_to(form: MorningForm) -> None:
    titles = period_titles(form.instance)
    st.selectbox(
        "Driven up to and including",
        range(1, len(titles) + 1),
        form.entries.after - 1,
        format_func=lambda period: titles[period - 1],
        **form.keeping("driven", lambda entries, after: replace(entries, after=after)),
    )


def _weekly(form: MorningForm) -> list[Unclear]:
    if not (unclear := unclear_rules(form.instance.original)):
        return []

    def comes_back(rule: Unclear, number: int) -> bool:
        name = f"{rule.what}: {rule.who}"
        keep = form.keeping(
            f"weekly_{number}", lambda e, v: replace(e, weekly=e.weekly | {name: v})
        )
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            ticked = st.checkbox(
                f"{rule.what}:", form.entries.weekly.get(name, rule.likely), **keep
            )
            st.text(rule.who)
        return ticked

    with st.container(border=True, gap="xsmall"):
        again = "every week" if form.instance.calendar.weekdays else "as the plan moves on"
        st.markdown(f"**Which of these come back {again}?**")
        return [rule for number, rule in enumerate(unclear) if comes_back(rule, number)]


def _delivered(form: MorningForm) -> tuple[Deliveries, bool]:
    """And whether every sheet could be read."""
    heading("What was delivered")
    above = st.container()
    sheets = entering.sheets(form, "tickets", "The day's tickets, in place of the planned stops")
    seen = [each.observations for each in sheets if each.observations is not None]
    brought = morning_review.deliveries(form.instance, form.plan, form.entries, seen, form.revised)
    brought.notes[:0] = [note for each in sheets for note in each.notes]
    with above:
        entering.stops_table(form, brought.lines)
        with st.container(horizontal=True, vertical_alignment="center"):
            st.caption("Untick what did not come, or type what did.")
            entering.add_a_stop(form, [*brought.found.expected, *on_order(form.instance)])
        if brought.faults:
            problem("A delivery does not fit its tank.", brought.faults)
        remarks(brought.notes)
    return brought, len(seen) == len(sheets)


def _readings(form: MorningForm, brought: Deliveries) -> tuple[Readings, bool]:
    heading("What the tanks hold")
    above = st.container()
    sheets = entering.sheets(form, "readings", "Sheets of readings (.xlsx, .xls, .ods, .csv)")
    seen = [each.observations for each in sheets if each.observations is not None]
    read = morning_review.readings(
        form.instance, form.plan, form.entries, seen, brought, form.revised
    )
    read.notes[:0] = [note for each in sheets for note in each.notes]
    with above:
        entering.tanks_table(form, read.lines)
        with st.container(horizontal=True, vertical_alignment="center"):
            count = sum(line.level is not None for line in read.lines)
            st.caption(
                f"{counted(count, 'reading')} for {counted(len(read.lines), 'tank')}. "
                "A tank with none is as expected."
            )
            width = 3 if any(line.key[2] for line in read.lines) else 2
            titles = *("Customer", "Product", "Tank")[:width], "Reading"
            blank = {"Readings": [titles, *((*line.key[:width], None) for line in read.lines)]}
            download("A sheet to fill in", lambda: workbook_bytes(blank), "readings")
        if read.faults:
            problem("A reading does not fit its tank.", read.faults)
        if lines := _surprises(form, read):
            st.warning(f"{counted(len(lines), 'surprising reading')}.", icon=":material/warning:")
            st.container(border=True, height=130 if lines[4:] else "content").text("\n".join(lines))
        remarks(read.notes)
    return read, len(seen) == len(sheets)


def _surprises(form: MorningForm, read: Readings) -> list[str]:
    expected, levels = read.found.expected, read.found.levels
    return morning_report.surprises(form.instance, form.entries.after, expected, levels)


def _moved_on(
    form: MorningForm, brought: Deliveries, read: Readings, weekly: list[Unclear]
) -> Advanced:
    instance, plan, after = form.instance, form.plan, form.entries.after
    return advance(
        instance,
        plan,
        after,
        read.observations,
        weekly,
        brought.observations,
        form.revised.weather if form.revised else None,
        **away.entered(form)._asdict(),
    )


def _plan_again(
    loaded: Loaded,
    run: Run,
    form: MorningForm,
    brought: Deliveries,
    read: Readings,
    weekly: list[Unclear],
) -> None:
    instance, plan, after = form.instance, form.plan, form.entries.after
    absent = away.entered(form)
    moved = with_entered_orders(_moved_on(form, brought, read, weekly), form.entries)
    passed = periods_passed(state.store(), run)
    days = days_driven(instance, plan, read.found, passed)
    told = [
        f"{day.title}, {each.customer}: {in_units(each.delivered, instance, each.product)} of "
        f"{each.product} came, not {quantity(each.planned)}."
        for day in days
        for each in day.differences
    ]
    again = Replan(
        moved.plan,
        after,
        readings=sum(line.level is not None for line in read.lines),
        surprises=tuple(_surprises(form, read)),
        notes=tuple(dict.fromkeys([*told, *brought.notes, *read.notes, *moved.notes])),
        absences=tuple(absent.after(after).worded(moved.instance)),
        passed=passed + after,
        name=f"{day_title(moved.instance, passed + after)}: {moved.instance.title}",
    )
    settings = make_settings(time_limit=first_effort(loaded, SECONDS).time_limit)
    run_id = state.supervisor().start(state.keep_instance(moved.instance), settings, again=again)
    form.records.write(Driven(moved.instance.title, time.time(), days))
    st.session_state.pop("plan_tab", None)  # so that the new plan opens on its run sheets
    switch_to(PLAN, {"run": run_id})
