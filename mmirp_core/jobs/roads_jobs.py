"""The dashboard's work on roads. Each `store_` function is a job."""

from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from mmirp_core.io.documents import read_stored, write_stored
from mmirp_core.io.files import remove
from mmirp_core.model.errors import InputError
from mmirp_core.model.plan import Plan
from mmirp_core.processes.worker import StoppedError, report_or_stop
from mmirp_core.roads import matrices, shapes, sources
from mmirp_core.roads.places import MOST_GAP_KM, places_of
from mmirp_core.roads.truck import USUAL_TRUCK, Truck
from mmirp_core.store.database import Store

_FORMAT, _FOLDER = "mmirp-roads-outcome", "road-outcomes"


@dataclass(frozen=True)
class RoadOutcome:
    """A job's word to its page. It is not in the workspace file."""

    instance_id: str  # of the new instance
    notes: tuple[str, ...] = ()
    draft: str = ""  # after an edit: a digest of the draft that was saved


def store_roads(
    store: Store,
    instance_id: str,
    truck_factor: float = matrices.TRUCK_FACTOR,
    map_file: Path | None = None,
    url: str | None = None,
    most_gap_km: float = MOST_GAP_KM,
    source_name: str | None = None,
    truck: Truck = USUAL_TRUCK,
    afresh: bool = False,
) -> None:
    """With no map, address or name, it uses the source that the dashboard was started with.

    `truck` goes with a map file.
    """
    instance = store.required_instance(instance_id)
    forget_outcome(store, instance_id)
    places_of(instance)  # refuse now, and not when the map is ready
    matrices.checked_factor(truck_factor, "truck")
    with suppress(StoppedError):
        name = (source_name or sources.offered()) if map_file is None and url is None else None
        name = name or sources.register(map_file, url, report_or_stop, truck)
        measured = matrices.with_roads(
            instance, name, truck_factor, report_or_stop, most_gap_km, afresh=afresh
        )
        _keep(store, instance_id, measured)


def store_detour(store: Store, instance_id: str, factor: float, afresh: bool = False) -> None:
    instance = store.required_instance(instance_id)
    _keep(store, instance_id, matrices.with_detour(instance, factor, afresh))


def store_refit(
    store: Store,
    instance_id: str,
    edited: Mapping[str, Any],
    unmeasured: Sequence[int] | None = None,
    draft: str = "",
) -> None:
    """`edited` is the stored instance's JSON form, with sites added, moved or removed."""
    instance = store.required_instance(instance_id)
    forget_outcome(store, instance_id)
    with suppress(StoppedError):
        _keep(
            store, instance_id, matrices.refit(instance, edited, report_or_stop, unmeasured), draft
        )


def store_shapes(store: Store, instance_id: str, plan: Plan) -> None:
    with suppress(StoppedError):
        shapes.fetch_shapes(
            store.folder, store.required_instance(instance_id), plan, report_or_stop
        )


def outcome(store: Store, instance_id: str) -> RoadOutcome | None:
    """Of the last job that made a new instance of that one, if it finished."""
    path = _path(store, instance_id)
    return read_stored(path, _FORMAT, RoadOutcome) if path.exists() else None


def forget_outcome(store: Store, instance_id: str) -> None:
    remove(_path(store, instance_id))


def _keep(store: Store, instance_id: str, measured: matrices.RoadResult, draft: str = "") -> None:
    if measured.instance.road_source.startswith("map"):
        shapes.fetch_shapes(store.folder, measured.instance, Plan(()), report_or_stop)
    found = RoadOutcome(store.save_instance(measured.instance), measured.notes, draft)
    write_stored(_path(store, instance_id), _FORMAT, found)


def _path(store: Store, instance_id: str) -> Path:
    if not instance_id.isalnum():
        raise InputError("that is not the id of a stored instance")
    return store.folder / _FOLDER / f"{instance_id}.json"
