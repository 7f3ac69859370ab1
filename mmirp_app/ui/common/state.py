"""What a page is looking at. It is all in the address, so a reload or a link keeps it.

`?run=ID` names a run, and with it its instance. `?instance=ID` names a sample or a stored
instance, and with it its latest run. `&customer=ID` selects a customer. These are promises to
users: links must keep working.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

import streamlit as st

from mmirp_app.samples import sample_paths
from mmirp_app.server import classroom
from mmirp_app.ui.common.messages import problem
from mmirp_core import Evaluation, Instance, MmirpError, Plan, evaluate, read_instance
from mmirp_core.jobs.classroom import VisitorSupervisor, is_visitor_id
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.plotting.geometry import SiteMap, site_map
from mmirp_core.store.damaged_rows import UNREADABLE, damaged_rows, delete_row
from mmirp_core.store.database import Store, data_folder
from mmirp_core.store.locking import with_former_locks
from mmirp_core.store.records import Run, RunFilter

FIRST_SAMPLE = "mixed-fleet"
DEMONSTRATION = "Demonstration"  # the name of the runs that Home starts to show the search

# Instances and plans never change under their keys. All visitors share every cache, so a key
# holds the store's folder, or else all of the content.
_cached = st.cache_resource(max_entries=64 if classroom.current() else 16, show_spinner=False)


@dataclass(frozen=True, eq=False)
class Loaded:
    """An instance that is in the store, with what every page needs of it."""

    id: str
    instance: Instance
    sites: SiteMap
    causes: list[str]  # why no plan can exist, where that is known before solving

    @property
    def large(self) -> bool:
        """Whether its routes are slow enough to draw that pages should draw fewer."""
        return len(self.instance.customers) > 100


@dataclass(frozen=True)
class View:
    loaded: Loaded
    run: Run | None

    @property
    def customer(self) -> str | None:
        """The selected one, if this instance has it."""
        return selected() if selected() in self.loaded.instance.arrays.customer_index else None

    @property
    def address(self) -> dict[str, str]:
        work = {"run": self.run.id} if self.run else {"instance": self.loaded.id}
        return work | ({"customer": self.customer} if self.customer else {})


def selected() -> str | None:
    return st.query_params.get("customer")


def select(customer: str | None, period: str = "") -> None:
    """For a callback. `period` is the label, title or number of the one that was clicked on."""
    st.session_state.clicked_period = period
    if customer is None:
        st.query_params.pop("customer", None)
    else:
        st.query_params.customer = customer
    st.rerun()  # the whole page, even if the click was in a fragment


def supervisor() -> Supervisor:
    """The only way from a page to stored work. In a class, it is this visitor's."""
    room = classroom.current()
    return _supervisor(str(room.workspace(_visitor_id()) if room else data_folder()))


def store() -> Store:
    return supervisor().store


@contextmanager
def naming_damage() -> Iterator[None]:
    """If the block fails on a damaged row, end the page with what is wrong and a way out."""
    try:
        yield
    except UNREADABLE:
        if not (rows := list(damaged_rows(store()))):
            raise
        for row in rows:
            problem(f"A stored {row.kind} is damaged.", [row.problem])
            also = " and its runs" * (row.kind == "instance")
            asking = st.popover(f"Delete this {row.kind}{also}")
            if asking.button("Yes, delete it", f"damaged_{row.id}"):
                delete_row(store(), row)
                forget_loaded()
                st.rerun()
        st.stop()


@naming_damage()
def current_view(latest: bool = False) -> View:
    """With `latest`, an address that names nothing stands for the latest work."""
    run_id, instance_id = st.query_params.get("run"), st.query_params.get("instance")
    if latest and not (run_id or instance_id) and (work := latest_work()):
        run_id, instance_id = work.get("run"), work.get("instance")
    run = fresh_run(run_id) if run_id else None
    loaded = load(run.instance_id if run else instance_id or FIRST_SAMPLE)
    if loaded is None or (run_id and run is None):
        missing = "a run" if run_id and run is None else "an instance"
        st.warning(f"The address names {missing} that is not stored here, so this is a sample.")
    loaded = loaded or load(FIRST_SAMPLE)
    assert loaded is not None
    if run is None:
        supervisor().sweep()
        run = store().latest_run(loaded.id)
    if run and (moved := with_former_locks(store(), run)).instance_id != run.instance_id:
        st.query_params.pop("instance", None)
        st.query_params.run = run.id
        return View(load(moved.instance_id) or loaded, moved)
    return View(loaded, run)


def latest_work() -> dict[str, str] | None:
    """The address of the newest run that is not a demonstration, or of an instance saved since."""
    shown = store().count_runs(RunFilter(DEMONSTRATION))
    run = next((run for run in store().recent_runs(shown + 1) if run.name != DEMONSTRATION), None)
    saves = [(each.saved_at, each.id) for each in store().instances() if each.saved_at]
    if saves and (run is None or max(saves)[0] > run.created_at):
        return {"instance": max(saves)[1]}
    return {"run": run.id} if run else None


def show_instance(instance: Instance) -> None:
    """Make it the loaded instance from the next rerun on."""
    st.query_params.from_dict({"instance": keep_instance(instance)})


def keep_instance(instance: Instance) -> str:
    supervisor().room()
    return store().save_instance(instance)


def fresh_run(run_id: str) -> Run | None:
    supervisor().sweep()
    return store().run(run_id)


@naming_damage()
def checked_plan(loaded: Loaded, run: Run) -> tuple[Plan, Evaluation] | None:
    """The run's plan and the evaluator's word on it. Pages get plans in no other way."""
    # A deleted run may be imported again, with the same id and another plan.
    identity = (
        str(store().folder),
        loaded.id,
        run.id,
        run.plan_revision,
        run.running or str(run.latest),
    )
    return _checked_plan(loaded.instance, run, identity)


@st.cache_resource(show_spinner=False)
def samples() -> dict[str, Instance]:
    """Smallest first."""
    read = {name: read_instance(path) for name, path in sample_paths().items()}
    return dict(sorted(read.items(), key=lambda item: len(item[1].customers)))


@st.cache_resource(show_spinner=False)  # never evicted: it owns the living workers
def _supervisor(folder: str) -> Supervisor:
    room = classroom.current()
    return VisitorSupervisor(room, Path(folder)) if room else Supervisor(Store(Path(folder)))


def _visitor_id() -> str:
    # Kept in the session, as Streamlit forgets the cookies while a connection is down.
    found = st.context.cookies.get(classroom.COOKIE) or st.session_state.get("visitor_id")
    if not is_visitor_id(found):
        raise MmirpError(
            "This server keeps each visitor's work apart with one cookie, and your browser did "
            "not send it. Allow cookies for this site, open it in a tab of its own, and reload."
        )
    return str(st.session_state.setdefault("visitor_id", found))


def load(instance_id: str) -> Loaded | None:
    try:
        return _loaded(str(store().folder), instance_id)
    except LookupError:
        return None


def forget_loaded() -> None:
    """After an instance has been deleted."""
    _loaded.clear()


@_cached
def _loaded(folder: str, instance_id: str) -> Loaded:
    """Raises where it could return None, which would be cached. `folder` is part of the key."""
    if instance := samples().get(instance_id):
        instance_id = store().add_instance(instance)
    elif (instance := store().instance(instance_id)) is None:
        raise LookupError(instance_id)
    return Loaded(instance_id, instance, site_map(instance), infeasibility_causes(instance))


@_cached
def _checked_plan(
    _instance: Instance, _run: Run, identity: object
) -> tuple[Plan, Evaluation] | None:
    plan = store().plan(_run.id) if _run.plan_revision else None
    return None if plan is None else (plan, evaluate(_instance, plan))
