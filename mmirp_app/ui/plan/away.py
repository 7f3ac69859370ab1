"""On Next day: a truck off the road, or a customer closed, for some days."""

from dataclasses import replace
from functools import partial

import streamlit as st

from mmirp_app.ui.common.locks import lift_button
from mmirp_app.ui.common.messages import problem
from mmirp_app.ui.plan.entering import MorningForm
from mmirp_core.model.causes.locks import impossible_locks
from mmirp_core.planning.absences import Absences
from mmirp_core.planning.entries import Entries

_KINDS = {"off_road": "off the road", "closed": "closed"}


def entered(form: MorningForm) -> Absences:
    """In the days to come, as the driven plan numbers them."""
    entries, periods = form.entries, form.instance.periods
    return Absences(entries.off_road, entries.closed).within(
        entries.after + 1, entries.after + periods
    )


def away_button(form: MorningForm) -> None:
    instance, titles = form.instance, _days(form)
    turn = st.session_state.get("absences_added", 0)  # a new key closes the box, and empties it
    everyone = [("off_road", each.id) for each in instance.vehicles]
    everyone += [("closed", each.id) for each in instance.customers]
    with (
        st.popover("Off the road or closed", icon=":material/event_busy:", key=f"away_{turn}"),
        st.form(f"absence_{turn}", border=False, width=380),
    ):
        who = st.selectbox(
            "Vehicle or customer", everyone, None, lambda each: f"{each[1]} is {_KINDS[each[0]]}"
        )
        with st.container(horizontal=True):
            first = st.selectbox("From", titles, format_func=titles.__getitem__)
            last = st.selectbox("To", titles, None, titles.__getitem__, placeholder="That day only")
        if st.form_submit_button("Add these days", type="primary"):
            if who and (days := range(first, (last or first) + 1)):
                form.change(partial(_adding, *who, tuple(days)))
                st.session_state.absences_added = turn + 1
                st.rerun()
            st.warning("Choose who it is, and a last day that is not before the first.")


def absence_list(form: MorningForm) -> bool:
    """Returns whether every lock can still be kept."""
    absences, titles = entered(form), _days(form)
    for kind, days in absences._asdict().items():
        for name, periods in days.items():
            with st.container(horizontal=True, vertical_alignment="center"):
                st.text(f"{name} is {_KINDS[kind]}: {', '.join(titles[t] for t in periods)}.")
                undo = partial(form.change, partial(_removing, kind, name))
                st.button("Undo", f"back_{kind}_{name}", type="tertiary", on_click=undo)
    known = absences.within(1, form.instance.periods)
    if clashes := impossible_locks(known.applied_to(form.instance)) if any(known) else {}:
        problem("A locked trip falls on one of these days.", list(clashes.values()))
        lift_button(form.records.id, list(clashes))
    return not clashes


def _days(form: MorningForm) -> dict[int, str]:
    """Of the new plan. Periods with no names keep the numbers that the rest of the page uses."""
    after, periods = form.entries.after, form.instance.periods
    names = form.instance.calendar.part(after, periods).names
    days = range(after + 1, after + periods + 1)
    return {t: names[t - days[0]] if names else f"Period {t}" for t in days}


def _adding(kind: str, name: str, periods: tuple[int, ...], entries: Entries) -> Entries:
    days = getattr(entries, kind)
    return replace(entries, **{kind: days | {name: tuple(sorted({*days.get(name, ()), *periods}))}})


def _removing(kind: str, name: str, entries: Entries) -> Entries:
    days = {other: periods for other, periods in getattr(entries, kind).items() if other != name}
    return replace(entries, **{kind: days})  # type: ignore[arg-type]
