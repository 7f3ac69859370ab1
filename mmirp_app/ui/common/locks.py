"""Setting and lifting the locks of a plan, and the way on where a lock prevents one."""

from collections.abc import Collection, Sequence

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import SOLVE, switch_to
from mmirp_app.ui.common.messages import refusals
from mmirp_core import Instance, Plan, Route, without_locks
from mmirp_core.io.labels import counted
from mmirp_core.model.causes.locks import impossible_locks
from mmirp_core.model.locks import locked_shifts, shift_titles, trips_of
from mmirp_core.solvers.settings import DEFAULT_TIME_LIMIT, make_settings
from mmirp_core.store.locking import add_relocked, relock
from mmirp_core.store.plan_records import PlanRecords, Replan
from mmirp_core.store.records import Run

HOW = (
    "A locked vehicle keeps its stops and quantities on that day, in every plan, until the day is "
    "driven or you lift the lock."
)
LIFT = ":material/lock_open:"


def locks_button(instance: Instance, plan: Plan, run_id: str) -> None:
    count = len(locked_shifts(instance))
    label = f"{count:,} locked" if count else "Lock trips"
    with st.popover(label, icon=":material/lock:", key="locks"), st.container(width=380):
        lock_picker(instance, plan, run_id)
        st.caption(HOW)


def lock_picker(instance: Instance, plan: Plan, run_id: str, after: int = 0) -> None:
    """For a valid plan's trips after that period. A choice holds at once."""
    titles = shift_titles(instance, (route for route in plan.routes if route.period > after))
    locked = [shift for shift in locked_shifts(instance) if shift in titles]
    key = f"locked_{run_id}_{after}_{hash(tuple(locked))}"

    def take() -> None:
        chosen = set(st.session_state[key])
        _change(run_id, trips_of(plan, chosen - {*locked}), {*locked} - chosen)

    st.multiselect(
        "Locked trips",
        titles,
        locked,
        format_func=titles.__getitem__,
        placeholder="None is locked",
        help=HOW,
        key=key,
        on_change=take,
    )


def lift_button(run_id: str, shifts: Collection[tuple[int, str]]) -> None:
    label = f"Lift {counted(len(shifts), 'lock')}"
    st.button(label, icon=LIFT, on_click=_change, args=(run_id, (), shifts))


def _change(run_id: str, lock: Sequence[Route], lift: Collection[tuple[int, str]]) -> None:
    with refusals("The locks were not changed"):
        state.supervisor().room()
        relock(state.store(), run_id, lock, lift)
        st.query_params.pop("instance", None)  # the run is another instance's now
        st.query_params.run = run_id


def offer_lifting(instance_id: str, run: Run | None) -> None:
    """For an instance that has no plan, or a run of it that found none."""
    if not ((loaded := state.load(instance_id)) and (instance := loaded.instance).locked):
        return
    titles, key = shift_titles(instance, instance.locked), f"lift_{run.id if run else instance_id}"
    with st.container(horizontal=True, vertical_alignment="bottom"):
        chosen = st.multiselect(
            "Locks to lift",
            titles,
            list(impossible_locks(instance)),
            format_func=titles.__getitem__,
            key=f"{key}_which",
            width=420,
        )
        if st.button("Lift and plan again", key, icon=LIFT, disabled=not chosen):
            with refusals("The solve was not started"):
                state.supervisor().room()
                lifted = add_relocked(state.store(), instance_id, without_locks(instance, chosen))
                plan_again(lifted, instance_id, run)


def plan_again(instance_id: str, instead_of: str, run: Run | None) -> None:
    """Solve a variant of that instance, as part of the same morning, and go and watch."""
    store = state.store()
    seconds = run.settings["time_limit"] if run else st.session_state.get("time_limit")
    before = run or store.latest_run(instead_of)
    run_id = state.supervisor().start(
        instance_id,
        make_settings(time_limit=seconds or DEFAULT_TIME_LIMIT),
        start=store.plan(run.id) if run else None,
        again=PlanRecords(store, before.id).read(Replan) if before else None,
    )
    switch_to(SOLVE, {"run": run_id})
