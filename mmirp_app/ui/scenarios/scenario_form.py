"""Writing a scenario of one's own, or editing or copying a saved one."""

import uuid
from dataclasses import dataclass
from typing import Any

import streamlit as st

from mmirp_app.ui.common import base_instance
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.state import View
from mmirp_app.ui.scenarios import cases
from mmirp_app.ui.scenarios.change_inputs import change_inputs
from mmirp_core import Change, Effort, InputError, Scenario
from mmirp_core.cases.scenarios.changes import KINDS
from mmirp_core.cases.scenarios.scenario import LONGEST_NAME, vary
from mmirp_core.model.errors import faults_of
from mmirp_core.model.fields import FIELDS


@dataclass
class _Draft:
    base_id: str
    replaces: str | None
    name: str
    changes: dict[str, dict[str, Any]]  # what each row starts from, by its widgets' key
    asked: tuple[str, ...] = ()  # of a new vehicle: what must not be copied from the old one

    def remove(self, key: str) -> None:
        self.changes.pop(key, None)


def begin(
    view: View,
    scenario: Scenario | None = None,
    replaces: str | None = None,
    asked: tuple[str, ...] = (),
) -> None:
    base = view.loaded.instance
    rows = [change.to_dict() for change in scenario.changes] if scenario else [{}]
    # A name that only lists the changes would be wrong after an edit.
    name = scenario.name if scenario and (replaces or asked) else ""
    if scenario and scenario in (Scenario.of(scenario.changes, "", b) for b in (None, base)):
        name = ""
    changes = {uuid.uuid4().hex: row for row in rows}
    st.session_state.scenario_draft = _Draft(view.loaded.id, replaces, name, changes, asked)
    st.session_state.scenario_turn = turn() + 1


def turn() -> int:
    """Rises with each new draft. A widget that has it in its key starts afresh."""
    return st.session_state.get("scenario_turn", 0)


def scenario_form(view: View, effort: Effort) -> None:
    draft: _Draft | None = st.session_state.get("scenario_draft")
    if draft is None or draft.base_id != view.loaded.id:
        return
    with st.container(border=True):
        changes = _rows(view, draft)
        with st.container(horizontal=True, vertical_alignment="bottom"):
            if st.button("Another change", icon=":material/add:"):
                draft.changes[uuid.uuid4().hex] = {}
                st.rerun()
            name = st.text_input(
                "Name",
                draft.name,
                LONGEST_NAME,
                key=f"scenario_name_{turn()}",
                placeholder="Named after its changes",
            )
            saved = st.button("Save and solve", type="primary", disabled=changes is None)
            st.button("Cancel", on_click=st.session_state.pop, args=("scenario_draft", None))
        if saved and changes:
            with refusals("The scenario cannot be saved"):
                folder, scenario = (
                    base_instance.scenario_jobs(view).stored,
                    Scenario.of(changes, name, view.loaded.instance),
                )
                if draft.replaces:
                    folder.replace(view.loaded.instance, draft.replaces, scenario)
                else:
                    folder.add(view.loaded.instance, [scenario])
                cases.solve(view, effort)
                del st.session_state.scenario_draft
                st.rerun()


def _rows(view: View, draft: _Draft) -> list[Change] | None:
    """None while one is incomplete or wrong. Each row offers what the rows above have left."""
    instance, changes, whole = view.loaded.instance, [], True
    for number, (key, first) in enumerate(list(draft.changes.items()), 1):
        inputs, side = st.columns([20, 1], vertical_alignment="bottom", gap=None)
        with inputs:
            fields = change_inputs(instance, key, first)
        if len(draft.changes) > 1:
            side.button(
                "",
                key=f"{key}_remove",
                icon=":material/close:",
                help="Remove this change",
                type="tertiary",
                on_click=draft.remove,
                args=(key,),
            )
        verb, missing = "Choose the", [n for n in KINDS[fields["change"]].needs if n not in fields]
        if not missing and (new := first.get("vehicle") and fields.get("vehicle")):
            verb = "Grey figures are the old truck's. Give the new one's own"
            missing = [FIELDS["vehicles"][n].label.lower() for n in draft.asked if n not in new]
        if missing:
            st.caption(f"{verb} {' and '.join(missing)}.")
            whole = False
            continue
        try:
            with faults_of(f"change {number}"):
                changes.append(change := Change.from_dict(fields))
            if change.change != "co2_price":  # it comes last, and is checked on saving
                variant = vary(instance, [change], first_number=number)
                instance = variant.instance
                if variant.choices > 1:
                    st.caption(f"{variant.choices} choices of vehicles will be tried.")
                elif variant.notes:
                    st.text(" ".join(variant.notes))
        except InputError as error:
            whole = False
            problem("This change cannot be made.", [str(fault) for fault in error.faults])
    return changes if whole else None
