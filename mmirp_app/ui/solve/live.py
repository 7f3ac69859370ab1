"""A run as it goes. Elements keep their place and key, so the charts update without flicker."""

import time

import streamlit as st

from mmirp_app.charts.live.curves import CLOCK_TITLES, Clock, steered
from mmirp_app.charts.live.fitness import bound_option, fitness_option
from mmirp_app.charts.live.rates import rates_option
from mmirp_app.charts.live.ratio import ratio_option
from mmirp_app.present.shortage import shortage_headline
from mmirp_app.present.steering import changes_made
from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import PLAN, switch_to
from mmirp_app.ui.common.run_status import method_of, outcome, status_line
from mmirp_app.ui.common.shortage import rank_again
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.common.widgets import live_chart
from mmirp_app.ui.solve.plan_charts import matrix_and_routes
from mmirp_app.ui.solve.population import population_view, proof_of
from mmirp_app.ui.solve.steering import steering_bar
from mmirp_core import Evaluation, Instance
from mmirp_core.io.labels import in_weight, money
from mmirp_core.model.gap import verdict
from mmirp_core.model.given_up import given_up
from mmirp_core.store.records import Run

CURVE_HEIGHT = 200
FIRST_PLAN_SECONDS = 0.8  # from a run's start, in which its first plan is waited for


def live_run(loaded: Loaded, run: Run, shown_first: str = "Best plan") -> None:
    if _waits(run) and not run.latest:
        _in_queue(run)
        return
    run = _with_first_plan(run)
    with_population = run.steerable and steering_bar(run, shown_first)
    pace = _pace(loaded, run)
    st.fragment(_panel, run_every=pace)(loaded, run, pace, with_population)


def _with_first_plan(run: Run) -> Run:
    """Drawing empty charts first would take the browser longer than the wait does."""
    while run.running and not run.plan_revision and _has_just_begun(run):
        time.sleep(0.03)
        later = state.store().run(run.id)
        if not (later and later.running):
            break  # the panel finds the change, and draws the whole page again
        run = later
    return run


def _has_just_begun(run: Run) -> bool:
    return 0 <= time.time() - run.created_at < FIRST_PLAN_SECONDS


def _pace(loaded: Loaded, run: Run) -> float | None:
    """The seconds between two looks. Large plans are slow to draw, once there is one."""
    if not run.running:
        return 1.0 if (proof := proof_of(loaded)) and proof.running else None
    return 1.5 if _waits(run) or (loaded.large and run.plan_revision) else 0.5


def _waits(run: Run) -> bool:
    return state.supervisor().job_state(run.id).status == "waiting"


@st.fragment(run_every=1)
def _in_queue(drawn: Run) -> None:
    """Light, as a whole class may be waiting."""
    if not _waits(drawn):
        st.rerun()
    with st.container(horizontal=True, vertical_alignment="center"):
        st.progress(0.0, status_line(drawn))
        st.button(
            "Stop",
            "stop_waiting",
            icon=":material/stop:",
            on_click=state.supervisor().stop,
            args=(drawn.id,),
        )


def _panel(loaded: Loaded, drawn: Run, pace: float | None, with_population: bool) -> None:
    run = state.fresh_run(drawn.id) or drawn
    if _pace(loaded, run) != pace or run.status != drawn.status:
        st.rerun()  # the whole page: it sets the pace and the controls, and frees Solve at the end
    _headline(loaded, run)
    with st.container():
        outcome(run)
        _cut_short(run)
        if changes := changes_made(run):
            st.text(f"Steered {'; '.join(changes)}.")
        if run.least_shortage and run.status != "no_plan":
            _about_the_score(loaded, run)
    if run.outcome.kept or (run.plan_revision and not run.latest):  # such as the quick plan
        matrix_and_routes(loaded, _best(loaded, run))
    elif run.running or run.latest:
        method = method_of(run)
        # The hybrid's long anneals fall between two generations.
        first_clock: Clock = "seconds" if run.settings["method"] == "hybrid" else "generation"
        if method.genetic:
            clock = st.session_state.get(f"clock_{first_clock}", first_clock)
            _curves(run, clock, fitness_unit(loaded.instance))
        elif method.proves_bound:
            _closing_gap(run, fitness_unit(loaded.instance), loaded.instance.goes_on)
        if with_population:
            population_view(loaded, run, _best(loaded, run))
        else:
            matrix_and_routes(loaded, _best(loaded, run))
        if method.genetic:
            _clock_choice(first_clock)


def _cut_short(run: Run) -> None:
    asked = run.settings["generations"] if method_of(run).genetic else None
    if asked and run.latest and run.outcome.stop_reason == "time_limit":
        st.text(
            f"Note: The time limit overrode the generation limit of {asked:,}. "
            "Empty the time limit to run them all."
        )


def fitness_unit(instance: Instance) -> str:
    return "score" if instance.least_shortage else instance.currency


def _about_the_score(loaded: Loaded, run: Run) -> None:
    checked = None if run.running else state.checked_plan(loaded, run)
    if checked and (short := shortage_headline(loaded.instance, checked[1])):
        st.markdown(f":red[:material/error: **{short}**]")
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(
            "The curve is a score, not money: the least demand unmet comes first, then stock near "
            "its safety level, then cost."
        )
        if not run.running:
            rank_again(loaded.id, loaded.instance, run, checked[1] if checked else None)


def _best_figure(loaded: Loaded, run: Run) -> dict[str, str | None]:
    best = _best(loaded, run)
    if run.least_shortage:
        instance = loaded.instance
        unmet = in_weight(given_up(instance, best).unmet_weight, instance) if best else None
        return {"Not met" if instance.weight_unit else "Not met, by weight": unmet}
    cost = best.cost.total if best and run.cost is None else run.cost
    return {"Best cost": None if cost is None else money(cost, loaded.instance)}


def _headline(loaded: Loaded, run: Run) -> None:
    latest, figures = run.latest, _best_figure(loaded, run)
    widths = [1.7]
    if method_of(run).genetic:
        figures["Generation"] = f"{latest.generation:,}" if latest else None
        widths.append(1.2)
    elif method_of(run).proves_bound and not run.least_shortage:
        bound = latest.lower_bound if latest else None
        figures["Lower bound"] = None if bound is None else money(bound, loaded.instance)
        widths.append(1.7)
    figures["Time"] = f"{latest.seconds:,.1f} s" if latest else None
    progress, *cells, action = st.columns([3.9, *widths, 1.1, 2], vertical_alignment="center")
    fraction = 1.0 if run.status == "finished" else latest.fraction if latest else 0.0
    progress.progress(fraction, status_line(run))
    for cell, (label, value) in zip(cells, figures.items(), strict=True):
        cell.metric(label, value)
    if not run.ended:
        action.button(
            "Stop",
            "stop_solve",
            icon=":material/stop:",
            on_click=state.supervisor().stop,
            args=(run.id,),
            disabled=run.stop_requested,
            width="stretch",
        )
    elif run.plan_revision and action.button("See the plan", icon=PLAN.icon, width="stretch"):
        switch_to(PLAN, {"run": run.id})


def _curves(run: Run, clock: Clock, unit: str) -> None:
    points, params = state.store().points(run.id), run.settings["params"]
    charts = {"fitness": fitness_option(points, clock, unit), "rates": rates_option(points, clock)}
    if any(each.get("adaptation") == "paper" for each in (params, *run.steering.values())):
        charts["ratio"] = ratio_option(points, clock, params["band"])
    for column, name in zip(st.columns([3, 2, 2][: len(charts)]), charts, strict=True):
        with column:
            option = steered(charts[name], points, clock, run.steering)
            live_chart(option, f"live_{name}", CURVE_HEIGHT)


def _closing_gap(run: Run, unit: str, goes_on: bool | None) -> None:
    best, bound = (run.latest.best, run.latest.lower_bound) if run.latest else (None, None)
    if best is None or bound is None:
        st.markdown("The cheapest plan's cost lies between the two lines.")
    else:
        st.markdown(f"The best plan is **{verdict(bound, best, goes_on)}**.")
    live_chart(bound_option(state.store().points(run.id), unit), "live_bound", CURVE_HEIGHT)


def _best(loaded: Loaded, run: Run) -> Evaluation | None:
    checked = state.checked_plan(loaded, run)
    return checked[1] if checked and checked[1].valid else None


def _clock_choice(first: Clock) -> None:
    st.segmented_control(
        "Draw the curves against",
        CLOCK_TITLES,
        default=first,
        format_func=CLOCK_TITLES.__getitem__,
        required=True,
        key=f"clock_{first}",  # or one method's default would stay on for the other
    )
