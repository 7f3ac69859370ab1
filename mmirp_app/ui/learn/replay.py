"""A finished run under a slider: its best plan, fitness and diversity at any moment."""

import streamlit as st

from mmirp_app.charts.learn.curves import diversity_option
from mmirp_app.charts.live.curves import marked, steered
from mmirp_app.charts.live.fitness import fitness_option
from mmirp_app.present.run_labels import distinct_labels
from mmirp_app.ui.common import state
from mmirp_app.ui.common.run_status import follow
from mmirp_app.ui.common.state import View
from mmirp_app.ui.common.widgets import live_chart
from mmirp_app.ui.learn.race import genetic_runs, score_note
from mmirp_app.ui.solve.live import fitness_unit
from mmirp_app.ui.solve.plan_charts import matrix_and_routes
from mmirp_core import Instance
from mmirp_core.io.labels import money
from mmirp_core.model.shortage import shown_cost
from mmirp_core.store.records import CurvePoint
from mmirp_core.store.replay import Replay

_DIVERSITY = (
    "The share of cells in which two members' matrices differ, as a mean over all pairs. At 0, "
    "all are alike and crossover has nothing to exchange."
)


@state.naming_damage()
def replay_tab(view: View) -> None:
    runs = genetic_runs(view)
    ended = [
        run.id for run in runs if not run.running and run.latest and run.latest.best is not None
    ]
    if not ended:
        if view.run and view.run.running:
            follow(view.run)
        else:
            st.info(
                "The loaded instance has no finished run of a GA yet. Start one under **Race**."
            )
        return
    labels, first = distinct_labels(runs), view.run.id if view.run else None
    run_id = st.selectbox(
        "Run", ended, ended.index(first) if first in ended else 0, labels.__getitem__
    )
    replay = Replay(state.store(), run_id)
    if not (moments := replay.moments):  # deleted a moment ago
        return
    moment = moments[0]
    if len(moments) > 1:
        place = st.select_slider(
            "Drag through the search, or use the arrow keys",
            range(len(moments)),
            format_func=lambda n: _named(moments, n),
            key=f"moment_{run_id}",
        )
        moment = moments[place]
    instance = view.loaded.instance
    evaluation = replay.best_at(moment, instance)
    _figures(instance, moment, shown_cost(instance, evaluation).total if evaluation else None)
    score_note(view)
    charts = {
        "fitness": fitness_option(replay.points, "generation", fitness_unit(instance)),
        "diversity": diversity_option(replay.points),
    }
    steering = next(run.steering for run in runs if run.id == run_id)
    for column, (name, option) in zip(st.columns(2), charts.items(), strict=True):
        with column:
            option = marked(
                steered(option, replay.points, "generation", steering), [moment.generation]
            )
            live_chart(option, f"replay_{name}", 195)
    matrix_and_routes(view.loaded, evaluation)


def _named(moments: list[CurvePoint], place: int) -> str:
    """The slider tells its stops apart by name, and a generation may find several plans."""
    generation = moments[place].generation
    earlier = sum(each.generation == generation for each in moments[:place])
    return f"Generation {generation:,}" + f", plan {earlier + 1}" * bool(earlier)


def _figures(instance: Instance, moment: CurvePoint, cost: float | None) -> None:
    best, mean, diversity, rates, time = st.columns(5)
    best.metric("Best cost", None if cost is None else money(cost, instance))
    mean.metric("Mean fitness", None if moment.mean is None else money(moment.mean))
    share = None if moment.diversity is None else f"{moment.diversity:.3f}"
    diversity.metric("Diversity", share, help=_DIVERSITY)
    both = " · ".join(f"{rate or 0:.2f}" for rate in (moment.crossover_rate, moment.mutation_rate))
    rates.metric("Crossover · mutation", both)
    time.metric("Time", f"{moment.seconds:,.2f} s")
