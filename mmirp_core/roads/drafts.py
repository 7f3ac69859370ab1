"""Edited tables in which sites are new or have moved, so that their distances are still to come."""

from typing import NamedTuple

from mmirp_core.io.sheets.layout import MATRICES
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.sheets.write.editing import Draft, TextRows
from mmirp_core.model.instance import Instance
from mmirp_core.roads.places import places_of
from mmirp_core.roads.sources import source_of


class Edited(NamedTuple):
    instance: Instance  # not to be solved while any site is unmeasured
    unmeasured: tuple[int, ...] = ()  # as in a matrix; `matrices.refit` measures them


def read_draft(before: Instance, draft: Draft, notes: list[str]) -> Edited:
    """As `editing.draft_instance`, but a new site may have blanks if a source can fill them."""
    tables = editing.aligned(draft)
    stated = [row[2].strip() for row in tables["settings"] if row[1] == "road_source"]
    if not source_of(before) or stated != [before.road_source] or len(tables["distances"]) < 2:
        return Edited(editing.draft_instance(draft, before.name, notes))
    added = {i for i, row in enumerate(tables["distances"][1:]) if not row[i + 2]}
    tables |= {role: _with_stand_ins(tables[role], added) for role in MATRICES}
    instance = editing.draft_instance(tables, before.name, notes)
    if not source_of(instance):
        return Edited(editing.draft_instance(draft, before.name, []))
    earlier = places_of(before)
    by_name = {(place.id, place.is_depot): place.point for place in earlier}
    points = {place.point for place in earlier}  # a site that is only renamed has not moved
    moved = {
        i
        for i, place in enumerate(places_of(instance))
        if place.point not in points
        or place.point != by_name.get((place.id, place.is_depot), place.point)
    }
    return Edited(instance, tuple(sorted(added | moved)))


def without_source(draft: Draft) -> Draft:
    rows = [[*r[:2], "", *r[3:]] if r[1] == "road_source" else r for r in draft["settings"]]
    return draft | {"settings": rows}


def _with_stand_ins(table: TextRows, sites: set[int]) -> TextRows:
    header, *rows = table
    rows = [list(row) for row in rows]
    for i in sites if rows else ():
        for j in range(len(rows)):
            rows[i][j + 2] = rows[j][i + 2] = "0" if i == j else "1"
    return [header, *rows]
