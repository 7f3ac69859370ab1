"""The instance's tables in a grid. Saving makes a new instance, and the old one keeps its runs."""

import hashlib
import uuid
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from mmirp_app.present import draft_cells, field_words
from mmirp_app.ui.common import drafts, roads, state
from mmirp_app.ui.common.messages import problem, refusals, remarks
from mmirp_app.ui.common.state import Loaded
from mmirp_app.ui.instance.stock_questions import stock_questions
from mmirp_core import InputError, Instance
from mmirp_core.io.exports.road_lines import CREDIT, is_by_road
from mmirp_core.io.filling import with_stock_rules
from mmirp_core.io.labels import counted
from mmirp_core.io.sheets.layout import COLUMNS, FURTHER, INFO, MATRICES, NUMBERS
from mmirp_core.io.sheets.write import editing
from mmirp_core.io.sheets.write.draft_merging import NumberedRows, merged
from mmirp_core.io.sheets.write.editing import Draft, TextRows
from mmirp_core.io.sheets.write.template import ABOUT
from mmirp_core.jobs import roads_jobs
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.fields import PERIOD_LISTS
from mmirp_core.model.limits import MOST
from mmirp_core.model.miles import shown_distance
from mmirp_core.model.plausibility import likely_mistakes
from mmirp_core.model.wording import no_plan_headline
from mmirp_core.roads.drafts import read_draft, without_source

_FIXED_ROWS = ("supplier", *MATRICES, "periods", "settings")
_READ_ONLY = ("from", "period", "setting", "meaning", "ledger")
_ROW_HEIGHT, _MOST_ROWS_SHOWN = 33, 12
_USUAL_SPEED = 45


@dataclass
class _Grid:
    """A grid reports its edits against the rows that it was given, so those must not change."""

    instance_id: str
    role: str
    key: str
    draft: Draft
    periods: list[str]  # their names
    rows: NumberedRows  # as it shows them now, with its edits

    @property
    def table(self) -> TextRows:
        return [self.draft[self.role][0], *self.rows.values()]


def save_buttons(loaded: Loaded) -> None:
    edited = drafts.exists(loaded)
    with st.popover("Discard edits", icon=":material/undo:", disabled=not edited):
        st.button("Yes, discard them", on_click=_discard, args=(loaded,))
    # Never disabled: the click may be what ends the first edit.
    save = st.button(
        "Save edits", icon=":material/save:", type="primary" if edited else "secondary"
    )
    if save and edited:
        try:
            instance, unmeasured = read_draft(loaded.instance, drafts.read(loaded), [])
        except InputError:
            st.toast("Not saved: see the faults under the table.", icon=":material/error:")
            return
        with refusals("The edits were not saved"):
            if unmeasured:
                job = partial(roads_jobs.store_refit, state.store(), loaded.id, instance.to_dict())
                job = partial(job, unmeasured, _digest(loaded))
                state.supervisor().start_job(_job_key(loaded), job)
            else:
                state.show_instance(instance)
                _discard(loaded)
            st.rerun()


def measuring(loaded: Loaded) -> None:
    """The end of a save that had to get the distances of new or moved sites."""
    with st.container(), refusals("The edits were not saved"):
        found = roads.finished(loaded, _job_key(loaded), "Your edits are kept, but were not saved.")
        if found and found.draft:
            roads_jobs.forget_outcome(state.store(), loaded.id)
            if found.draft == _digest(loaded):  # or else there are newer edits, which stay
                _discard(loaded)
            st.session_state.road_notes = found.instance_id, found.notes
            st.query_params.from_dict({"instance": found.instance_id})
            st.rerun()
        noted_for, notes = st.session_state.get("road_notes", (None, ()))
        remarks(notes * (noted_for == loaded.id))


def _job_key(loaded: Loaded) -> str:
    return f"refit-{loaded.id}"


def _digest(loaded: Loaded) -> str:
    return hashlib.sha256(editing.draft_json(editing.aligned(drafts.read(loaded)))).hexdigest()


def stock_rules(loaded: Loaded) -> None:
    with (
        st.popover("Stock rules", icon=":material/water_drop:"),
        refusals("Discard the edits first"),
    ):
        st.caption("For every customer, in place of what each has now.")
        wishes = stock_questions(editing.goes_on(drafts.read(loaded)), None, loaded.id)
        if st.button("Set for every customer"):
            with refusals("Mend the tables first"):
                notes: list[str] = []
                instance, unmeasured = read_draft(loaded.instance, drafts.read(loaded), [])
                if unmeasured:
                    raise InputError("save the edits, so that new places get their distances")
                instance = with_stock_rules(instance, wishes, notes, overwrite=True)
                drafts.change(loaded, lambda _: editing.draft_of(instance))
                st.session_state.stock_notes = loaded.id, notes
                _redraw()
                st.rerun()


def table_editor(loaded: Loaded, role: str) -> None:
    grid = _current_grid(loaded, role)
    with st.container(horizontal=True, vertical_alignment="center"):
        st.caption(ABOUT[role] + _hint(role))
        if role in MATRICES and is_by_road(loaded.instance):
            st.caption(f"Roads {CREDIT}", width="content")
        _table_controls(loaded, grid)
        hidden = _unused_columns(grid)
    header, *rows = grid.draft[role]
    if role in MATRICES and not rows:
        return
    rows = draft_cells.shown_rows(role, grid.draft[role], grid.periods)
    days = {str(n): name for n, name in enumerate(grid.periods, 1)}
    units = replace(loaded.instance, distance_unit=editing.distance_unit(grid.draft))
    columns = {
        str(index): st.column_config.TextColumn(
            name if role in MATRICES else days.get(name) or field_words.column_title(name, units),
            help=None if role in MATRICES else _help(name, grid.periods),
            disabled=(index == 1 or role not in MATRICES) and name in _READ_ONLY,
            pinned=index == 1,
            width="small" if name in ("history", "ledger") else None,  # or they fill the view
            alignment="left" if name in COLUMNS[role] and name not in NUMBERS else "right",
        )
        for index, name in enumerate(header)
    }
    # The height cannot follow added rows: a grid whose height changes forgets its edits.
    shown = min(len(rows) + 3 * (role not in _FIXED_ROWS), _MOST_ROWS_SHOWN)
    st.data_editor(
        pd.DataFrame(rows, columns=list(columns), dtype="str").iloc[:, 1:],
        column_config=columns,
        column_order=[str(c) for c, name in enumerate(header) if c and name not in hidden],
        hide_index=True,
        num_rows="fixed" if role in _FIXED_ROWS else "dynamic",
        height=(shown + 1) * _ROW_HEIGHT + 4,
        row_height=_ROW_HEIGHT,
        placeholder="",
        key=grid.key,
        # A callback runs even if the same click opens another table.
        on_change=_keep_edits,
        args=(loaded, grid),
    )


def _current_grid(loaded: Loaded, role: str) -> _Grid:
    """A new one for another table, or if another browser tab has changed this one."""
    grid: _Grid | None = st.session_state.get("grid")
    same = grid and (grid.instance_id, grid.role) == (loaded.id, role)
    if grid and same and grid.key in st.session_state and drafts.read(loaded)[role] == grid.table:
        return grid
    draft = drafts.change(loaded, editing.aligned) if drafts.exists(loaded) else drafts.read(loaded)
    periods, rows = draft_cells.period_names(draft, loaded.instance), draft[role][1:]
    key = f"grid_{uuid.uuid4().hex}"
    grid = st.session_state.grid = _Grid(
        loaded.id, role, key, draft, periods, dict(enumerate(rows))
    )
    return grid


def _help(field: str, periods: list[str]) -> str | None:
    if field in PERIOD_LISTS and periods:
        return f"{INFO[field].help} List them by name, as Demand's headings do, or as 2; 5-7."
    return field_words.field_help(field)


def verdict(loaded: Loaded) -> None:
    if lost := st.session_state.pop("lost_edit", None):
        problem("Your last change was not made. The table is shown as it is now.", [lost])
    if not drafts.exists(loaded):
        remarks(likely_mistakes(loaded.instance))
        return
    with refusals("Your edits are kept, but cannot be saved yet"):
        notes: list[str] = []
        try:
            instance, unmeasured = read_draft(loaded.instance, drafts.read(loaded), notes)
        except InputError as error:
            periods = draft_cells.period_names(drafts.read(loaded), loaded.instance)
            raise field_words.with_titles(error, periods) from None
        if unmeasured:
            st.info(
                f"**Save edits** works out the distances of {counted(len(unmeasured), 'site')} "
                "with a new position, from the same source as the others. To type your own, "
                "clear **Road source** under Settings."
            )
            remarks(notes)
            return
        causes, doubts = infeasibility_causes(instance), likely_mistakes(instance)
        if causes:
            problem(f"{no_plan_headline(causes)} with these edits.", causes)
        elif not doubts:
            st.info("Your edits are valid. Press **Save edits** to solve with them.")
        noted_for, lowered = st.session_state.pop("stock_notes", (None, []))
        remarks(lowered * (noted_for == loaded.id) + notes + doubts)


def _unused_columns(grid: _Grid) -> set[str]:
    """A rule that no row has gets its column when the user asks for it."""
    header, *rows = grid.draft[grid.role]
    unused = [name for name in FURTHER[grid.role] if not any(r[header.index(name)] for r in rows)]
    if not unused:
        return set()
    added = st.multiselect(
        "Add a rule",
        unused,
        format_func=lambda name: INFO[name].label,
        placeholder="Add a rule",
        label_visibility="collapsed",
        key=f"further_{grid.role}_{grid.instance_id}",
        on_change=_redraw,
        width=260,
    )
    return set(unused) - set(added)


def _redraw() -> None:
    st.session_state.grid = None


def _hint(role: str) -> str:
    if role in _FIXED_ROWS:
        return ""
    return (
        " Type or paste. Click below the last row to add one; tick rows and press Delete to remove."
    )


def _table_controls(loaded: Loaded, grid: _Grid) -> None:
    if grid.role in ("demand", "periods"):
        key = f"horizon_{grid.key}"
        with st.popover("Change the horizon", icon=":material/date_range:"):
            st.number_input("Periods", 1, MOST["periods"], editing.horizon(grid.draft), key=key)
            st.caption("Added periods repeat the demand so far. Dropped ones lose theirs.")
            st.button("Set the horizon", on_click=_set_horizon, args=(loaded, key))
    elif grid.role == "distances" and len(grid.draft["distances"]) > 1:
        with st.popover("Use coordinates instead"):
            st.button("Yes, delete this table", on_click=_set_distances, args=(loaded, None))
    elif grid.role == "distances":
        label = "Start from the present distances"
        st.button(label, on_click=_set_distances, args=(loaded, loaded.instance))
    elif grid.role == "durations" and len(grid.draft["durations"]) > 1:
        with st.popover("Use speeds instead"):
            st.button("Yes, delete this table", on_click=_set_durations, args=(loaded, None, 1))
    elif grid.role == "durations":
        speed = next((v.speed for v in loaded.instance.vehicles if v.speed), _USUAL_SPEED)
        label = (
            f"Start from the distances at a speed of {shown_distance(loaded.instance, speed):.3g}"
        )
        st.button(label, on_click=_set_durations, args=(loaded, loaded.instance, speed))


def _keep_edits(loaded: Loaded, grid: _Grid) -> None:
    role, header = grid.role, grid.draft[grid.role][0]
    before, grid.rows = grid.rows, _edited(grid, st.session_state[grid.key])

    def edit(draft: Draft) -> Draft:
        return editing.with_table(draft, role, merged(role, draft[role], header, before, grid.rows))

    try:
        drafts.change(loaded, edit)
    except InputError as error:
        st.session_state.lost_edit = str(error)


def _edited(grid: _Grid, edits: Any) -> NumberedRows:
    header, *rows = grid.draft[grid.role]

    def changed(row: list[str], cells: dict[str, Any]) -> list[str]:
        row = [
            draft_cells.typed_cell(header[c], str(cells[str(c)] or ""), grid.periods)
            if str(c) in cells
            else old
            for c, old in enumerate(row)
        ]
        return field_words.typed_setting(row) if grid.role == "settings" else row

    for index, cells in edits["edited_rows"].items():
        rows[int(index)] = changed(rows[int(index)], cells)
    rows += [changed([""] * len(header), cells) for cells in edits["added_rows"]]
    deleted = set(edits["deleted_rows"])
    return {number: row for number, row in enumerate(rows) if number not in deleted}


def _set_horizon(loaded: Loaded, key: str) -> None:
    drafts.change(loaded, partial(editing.with_horizon, periods=st.session_state[key]))
    _redraw()


def _set_distances(loaded: Loaded, source: Instance | None) -> None:
    drafts.change(loaded, partial(editing.with_distances, source=source))
    if not source:
        drafts.change(loaded, without_source)
    _redraw()


def _set_durations(loaded: Loaded, source: Instance | None, speed: float) -> None:
    drafts.change(loaded, partial(editing.with_durations, source=source, speed=speed))
    _redraw()


def _discard(loaded: Loaded) -> None:
    drafts.discard(loaded)
    _redraw()
