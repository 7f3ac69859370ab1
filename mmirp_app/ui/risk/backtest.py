"""Living through the horizon: planning again, against the fixed plan and the refill rule."""

from dataclasses import replace

import streamlit as st

from mmirp_app.present.risk_tables import backtest_rows, backtest_verdict, lack_of_time
from mmirp_app.present.tables import as_frame
from mmirp_app.ui.common import open_plan
from mmirp_app.ui.common.base_instance import first_effort, time_input
from mmirp_app.ui.common.open_plan import OpenPlan
from mmirp_app.ui.experiments.studies import scheduler
from mmirp_app.ui.risk.protect import level_input
from mmirp_core.cases.risk.backtest import MOST_PATHS, Backtest, Scorecard
from mmirp_core.io.labels import counted
from mmirp_core.jobs.plan_jobs import store_backtest
from mmirp_core.jobs.queue import JobState
from mmirp_core.planning.forecast import has_history
from mmirp_core.planning.risk.buffers import DEFAULT_LEVEL
from mmirp_core.planning.risk.demand import Uncertainty

USUAL_PATHS, USUAL_SECONDS = 4, 0.3
_SIMULATED, _REAL = "Simulated", "As in the file"


def backtest_view(
    opened: OpenPlan, uncertainty: Uncertainty, found: Scorecard | None, job: JobState
) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        trial = _trial(opened, uncertainty, found.trial if found else _usual(opened))
        if st.button("Live through it", icon=":material/event_repeat:", disabled=job.active):
            open_plan.start_job(opened.records, "backtest", store_backtest, trial, scheduler())
            st.rerun()
    open_plan.watch_job(opened.records, "backtest", job, Scorecard)
    if job.active:
        return
    if found is None:
        st.info(
            "Nobody drives a plan blindly to its end. Press **Live through it** to see what "
            "reading the stocks and planning again each period is worth."
        )
    elif _deciding(found.trial) == _deciding(trial):
        _result(opened, found)
    else:
        st.info("These settings have no result yet. Press **Live through it** to use them.")
        with st.expander("The last result, with other settings"):
            _result(opened, found)


def _deciding(trial: Backtest) -> Backtest:
    """Without the stress test's number of trials, which a backtest does not use."""
    return replace(trial, uncertainty=trial.uncertainty and replace(trial.uncertainty, paths=1))


def _result(opened: OpenPlan, found: Scorecard) -> None:
    st.subheader(backtest_verdict(found), anchor=False)
    if warning := lack_of_time(found):
        st.warning(f"{warning}.")
    figure = st.column_config.NumberColumn(format="%,.2f")
    frame = as_frame(backtest_rows(found), opened.instance)
    st.dataframe(frame, hide_index=True, column_config=dict.fromkeys(frame.columns[1:], figure))
    st.caption(_account(found.trial))


def _usual(opened: OpenPlan) -> Backtest:
    effort = first_effort(opened.loaded, USUAL_SECONDS)
    return Backtest(effort, DEFAULT_LEVEL, Uncertainty(), USUAL_PATHS)


def _trial(opened: OpenPlan, uncertainty: Uncertainty, last: Backtest) -> Backtest:
    """Inputs that begin at the settings of `last`."""
    key, kinds = opened.records.id, (_SIMULATED, _REAL)[: 1 + has_history(opened.instance)]
    simulated = (
        st.selectbox(
            "Demand",
            kinds,
            0 if last.uncertainty else len(kinds) - 1,
            help="Simulated: as set above. With a history, the file's demand can be taken "
            "as what really happened, which the planner has to forecast.",
            key=f"backtest_demand_{key}",
            width=170,
        )
        == _SIMULATED
    )
    times = last.paths if last.uncertainty else USUAL_PATHS
    paths = st.number_input(
        "Times", 1, MOST_PATHS, times, disabled=not simulated, key=f"times_{key}", width=130
    )
    about = "It sets the buffers of products that have no shortage cost."
    level = level_input(last.level, f"backtest_level_{key}", about)
    effort = time_input("Seconds a period", last.effort, f"each_period_{key}", 0.5, width=150)
    return Backtest(effort, level, uncertainty, paths) if simulated else Backtest(effort, level)


def _account(trial: Backtest) -> str:
    if not (varied := trial.uncertainty):
        text = "On the file's demand. The fixed plan was made from the first morning's forecast."
    else:
        how = (
            f"varies by {varied.spread:g}%" if varied.distribution == "gamma" else "is a few units"
        )
        text = f"Means over {counted(trial.paths, 'time')} through the horizon, with demand that "
        text += f"{how}. The fixed plan is yours, with no buffers added."
    return (
        f"{text} A stock-out is one customer short in one period. Lost demand costs only where it "
        f"has a shortage cost; elsewhere buffers aim at {trial.level:g}%."
    )
