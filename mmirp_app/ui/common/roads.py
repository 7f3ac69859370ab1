"""The step beside a map that gets real roads, and the way on to a plan with them."""

from collections.abc import Callable
from functools import partial
from pathlib import Path

import streamlit as st

from mmirp_app.ui.common import state
from mmirp_app.ui.common.frame import INSTANCE, SOLVE, switch_to
from mmirp_app.ui.common.job_panel import job_failure, watch
from mmirp_app.ui.common.messages import refusals, remarks
from mmirp_app.ui.common.state import Loaded
from mmirp_core import Plan
from mmirp_core.io.exports.road_lines import CREDIT, CREDIT_URL, is_by_road
from mmirp_core.jobs import roads_jobs
from mmirp_core.jobs.roads_jobs import RoadOutcome
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.miles import KM_IN_A_MILE, is_in_km, names_miles
from mmirp_core.roads import engine, matrices, sources
from mmirp_core.roads.places import MOST_GAP_KM
from mmirp_core.roads.truck import SIZES, USUAL_TRUCK, Truck, truck_in
from mmirp_core.solvers.settings import DEFAULT_TIME_LIMIT, make_settings

SAME, OFFERED = "The same roads as now", "The roads that this dashboard was given"
MAP_FILE, SERVER, DETOUR = "A map file", "My own OSRM server", "A detour factor"


def distance_note(loaded: Loaded) -> str:
    """Markdown. Empty if the distances are the user's own."""
    source = sources.source_of(loaded.instance)
    if is_by_road(loaded.instance):
        driven_by = f", for {source.driven_by}" if source else ""
        return f"Distances are by road{driven_by}. [{CREDIT}]({CREDIT_URL})"
    if source:
        return f"Distances are straight lines × {source.factor:g}."
    if loaded.instance.distance == "great_circle":
        return ":orange[Distances are straight lines, so costs and hours are too low.]"
    return ""


def roads_button(loaded: Loaded) -> None:
    """`roads_status` shows what comes of it."""
    if loaded.sites.kind != "globe":
        return
    label = "Roads" if is_by_road(loaded.instance) else "Use real roads"
    if state.supervisor().job_state(_key(loaded)).active:
        st.button(label, icon=":material/route:", disabled=True)  # a popover would stay open
        return
    with st.popover(label, icon=":material/route:"), st.container(width=560, gap="xsmall"):
        way = st.radio(
            "Take the distances from", _ways(loaded), key=f"road_way_{loaded.id}", horizontal=True
        )
        job = _detour_form(loaded) if way == DETOUR else _roads_form(loaded, way)
        if not is_in_km(loaded.instance):
            st.caption(f"The new distances, in {_unit(loaded)[0]}, take the place of your own.")
        if job and (loaded.instance.distance_matrix or loaded.instance.duration_matrix):
            keep = st.checkbox("Keep the legs that I forbade and the times that I gave", True)
            job = partial(job, afresh=not keep)
        if st.button("Work out the distances", type="primary", disabled=job is None) and job:
            roads_jobs.forget_outcome(state.store(), loaded.id)
            state.supervisor().start_job(_key(loaded), job)
            st.session_state.roads_awaited = loaded.id
            st.rerun()
        st.caption("This makes a new instance. The present one keeps its plans.")


def roads_status(loaded: Loaded, plan: Plan | None = None) -> None:
    """Progress, and then the new instance. With a `plan`, a solve that starts from it."""
    with st.container(), refusals("The new distances cannot be used"):
        found = finished(loaded, _key(loaded), "The distances were not worked out.")
        if found is None or found.draft:
            return
        if st.session_state.pop("roads_awaited", None) == loaded.id and not found.notes:
            _carry_on(loaded, found, plan)
        remarks(found.notes)
        if (measured := state.store().instance(found.instance_id)) and (
            truck := truck_in(measured.road_source)
        ):
            st.caption(f"The roads are those for {truck}.")
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown("The new distances are ready.", width="content")
            if st.button("Plan with them" if plan else "Use them", type="primary"):
                _carry_on(loaded, found, plan)
            st.button(
                "Dismiss", on_click=roads_jobs.forget_outcome, args=(state.store(), loaded.id)
            )


def finished(loaded: Loaded, key: str, failure: str) -> RoadOutcome | None:
    """The outcome of the instance's last job on roads. Until then, how the job `key` stands."""
    if (job := state.supervisor().job_state(key)).active:
        watch(key)
        return None
    job_failure(job, failure)
    return roads_jobs.outcome(state.store(), loaded.id)


def _key(loaded: Loaded) -> str:
    return f"roads-{loaded.id}"


def _unit(loaded: Loaded) -> tuple[str, float]:
    """Of the new distances: its name, and its length in km."""
    return ("miles", KM_IN_A_MILE) if names_miles(loaded.instance.distance_unit) else ("km", 1)


def _ways(loaded: Loaded) -> list[str]:
    source = sources.source_of(loaded.instance)
    same = source.name if source and source.by_road and not sources.obstacle(source.name) else None
    for_a_car = bool(same and sources.map_folder(same) and not truck_in(same))
    return [
        *[SAME] * bool(same and not for_a_car),
        *[OFFERED] * (sources.offered() not in (None, same)),
        *[MAP_FILE, SERVER] * (not sources.in_a_class()),
        *[SAME] * for_a_car,
        DETOUR,
    ]


def _detour_form(loaded: Loaded) -> Callable[..., None]:
    factor = st.number_input("Detour factor", 1.0, sources.FACTORS[1], matrices.DETOUR_FACTOR, 0.05)
    st.caption("Straight lines times this. It corrects the total roughly, but knows no river.")
    return partial(roads_jobs.store_detour, state.store(), loaded.id, factor)


def _roads_form(loaded: Loaded, way: str) -> Callable[..., None] | None:
    """None if it cannot start. An empty box is left to the job, as a click may end the typing."""
    job, source = partial(roads_jobs.store_roads), sources.source_of(loaded.instance)
    if way == MAP_FILE and not engine.installed():
        st.markdown("A map needs the road engine. Install it once, in a terminal, and reload:")
        st.code("mmirp roads --install", language=None)
        return None
    if way == MAP_FILE:
        typed = st.text_input(
            "Path of the map on this computer",
            placeholder="region.osm.pbf",
            help="Your region, downloaded from OpenStreetMap. No position leaves this computer.",
        )
        job = partial(
            job,
            map_file=Path(typed.strip().strip('"')),
            truck=_truck_form(loaded.instance.road_source),
        )
    elif way == SERVER:
        url = st.text_input("Address of the server", placeholder="http://localhost:5000")
        st.caption(f"Your sites' positions are sent to this address. {sources.SERVER_CAVEAT}")
        job = partial(job, url=url)
    else:
        name = source.name if way == SAME and source else sources.offered() or ""
        if file := sources.map_file_of(name):
            job = partial(job, map_file=file, truck=_truck_form(loaded.instance.road_source))
        else:
            st.caption(f"They are for {sources.Source(name, 1).driven_by}.")
            job = partial(job, source_name=name)
    with st.container(horizontal=True):
        factor = st.number_input(
            "Truck factor",
            *sources.FACTORS,
            source.factor if source and source.by_road else matrices.TRUCK_FACTOR,
            0.05,
            help="A truck's driving time over a car's.",
        )
        unit, km = _unit(loaded)
        gap = km * st.number_input(
            f"Furthest from a road ({unit})",
            0.05,
            10_000.0,
            MOST_GAP_KM / km,
            0.5,
            help="A site that is further than this from any road is refused.",
        )
    return partial(job, state.store(), loaded.id, factor, most_gap_km=gap)


def _truck_form(road_source: str) -> Truck:
    present = truck_in(road_source) or USUAL_TRUCK
    *columns, last = st.columns([4, 4, 4, 4, 3], vertical_alignment="bottom", gap="xsmall")
    hint = "Of your largest truck, when full. The map is prepared once for each truck."
    sizes = {
        name: column.number_input(
            f"{name.capitalize()} ({unit})",
            least,
            most,
            getattr(present, name),
            0.1,
            "%g",
            help=hint,
        )
        for column, (name, (unit, least, most)) in zip(columns, SIZES.items(), strict=True)
    }
    return Truck(**sizes, ferries=last.checkbox("Ferries", present.ferries))


def _carry_on(loaded: Loaded, found: RoadOutcome, plan: Plan | None) -> None:
    store = state.store()
    instance = store.instance(found.instance_id)
    if plan is None or instance is None or infeasibility_causes(instance):
        page, address = INSTANCE, {"instance": found.instance_id}
    else:
        run = state.current_view().run
        seconds = (run and run.settings["time_limit"]) or DEFAULT_TIME_LIMIT
        settings = make_settings(time_limit=seconds)
        page, address = SOLVE, {"run": state.supervisor().start(found.instance_id, settings, plan)}
    roads_jobs.forget_outcome(store, loaded.id)
    switch_to(page, address)
