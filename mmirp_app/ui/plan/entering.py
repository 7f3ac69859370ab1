"""Next day's two tables and their sheets. Each entry is stored at once, so none is lost."""

import threading
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import pandas as pd
import streamlit as st

from mmirp_app.present.field_words import answer_title
from mmirp_app.ui.common import state
from mmirp_app.ui.common.drop_box import drop_box
from mmirp_app.ui.common.messages import problem, refusals
from mmirp_app.ui.common.open_plan import stored
from mmirp_app.ui.common.widgets import GRID_NUMBER
from mmirp_core import InputError, Instance, Plan
from mmirp_core.io.answers import Question
from mmirp_core.io.labels import counted
from mmirp_core.model.limits import LARGEST_NUMBER
from mmirp_core.model.periods import period_titles
from mmirp_core.model.weather import Weather
from mmirp_core.planning.entries import DroppedSheet, Entries, SheetKind
from mmirp_core.planning.forecast import has_history, with_weather
from mmirp_core.planning.morning_review import SheetRead, StopLine, TankLine, read_sheet
from mmirp_core.store.plan_records import PlanRecords

ROWS_IN_SIGHT = 6
_NUMBERS = "Planned", "Quantity", "Holds", "Expected", "Reading"
_CHANGING = threading.Lock()  # each browser tab has a thread


@dataclass(frozen=True)
class MorningForm:
    """The plan that was driven, and the entries as this drawing of the page found them."""

    instance: Instance
    plan: Plan
    records: PlanRecords
    entries: Entries
    revised: Instance | None = None  # by this morning's weather

    @classmethod
    def of(cls, instance: Instance, plan: Plan, run_id: str) -> "MorningForm":
        records = PlanRecords(state.store(), run_id)
        entries = stored(records, Entries) or Entries()
        after = min(max(entries.after, 1), instance.periods)
        return cls(instance, plan, records, replace(entries, after=after))

    def change(self, edit: Callable[[Entries], Entries]) -> None:
        """`edit` gets the entries as they are now, with those of other browser tabs."""
        with _CHANGING, refusals("That was not kept"):
            before = Entries()
            with suppress(InputError):  # the page has said that new work replaces it
                before = self.records.read(Entries) or before
            self.records.write(edit(before))

    def keeping(self, name: str, edit: Callable[[Entries, Any], Entries]) -> dict[str, Any]:
        """The arguments that make a widget store its value."""
        key = f"{name}_{self.records.id}"
        return {
            "key": key,
            "on_change": lambda: self.change(lambda e: edit(e, st.session_state[key])),
        }


def stops_table(form: MorningForm, lines: Sequence[StopLine]) -> None:
    def edit(entries: Entries, row: int, column: str, value: Any) -> Entries:
        if column == "Made":
            return entries.ticking(lines[row].key, bool(value))
        return entries.delivering(lines[row].key, float(value or 0))

    titles = period_titles(form.instance)
    if form.instance.calendar.weekdays:  # without the month, or the quantities go out of sight
        titles = [" ".join(title.split()[:2]) for title in titles]
    rows = [(made, titles[key[0] - 1], *key[1:], *units) for key, made, *units in lines]
    columns = ["Made", "Period", "Customer", "Product", "Planned", "Quantity"]
    frame = pd.DataFrame(rows, columns=columns).drop(columns=["Period"] * (form.entries.after == 1))
    if rows:
        _grid(form, "stops", frame, lines, ["Made", "Quantity"], edit)
    else:
        st.info("No trip was planned.")


def tanks_table(form: MorningForm, lines: Sequence[TankLine]) -> None:
    def edit(entries: Entries, row: int, column: str, value: Any) -> Entries:
        return entries.reading(lines[row].key, None if value is None else float(value))

    columns = ["Site", "Product", "Tank", "Holds", "Expected", "Reading"]
    frame = pd.DataFrame([(*key, *levels) for key, *levels in lines], columns=columns)
    frame = frame.drop(columns=["Tank"] * (not any(frame["Tank"])))
    _grid(form, "tanks", frame, lines, ["Reading"], edit)


def _grid(
    form: MorningForm,
    name: str,
    frame: pd.DataFrame,
    lines: Sequence[StopLine | TankLine],
    editable: list[str],
    edit: Callable[[Entries, int, str, Any], Entries],
) -> None:
    def edit_all(entries: Entries, edits: Any) -> Entries:
        for row, cells in edits["edited_rows"].items():
            for column, value in cells.items():
                entries = edit(entries, int(row), column, value)
        return entries

    units = {product.id: form.instance.unit_of(product) for product in form.instance.products}
    if len(set(units.values())) > 1:
        frame.insert(list(frame).index("Product") + 1, "Unit", frame["Product"].map(units))
    unit = "" if "Unit" in frame else next(iter(units.values()))
    numbers = [each for each in _NUMBERS if each in frame]
    frame = frame.astype(dict.fromkeys(numbers, float)).round(3)
    # A grid lays its own edits over the rows, so it starts afresh when anything else moves them.
    sheets = tuple(each.encoded for each in form.entries.sheets)
    shape = hash((*(line.key for line in lines), sheets, st.session_state.get("stops_added")))
    st.data_editor(
        frame.drop(columns=["Product"] * (len(units) == 1)),
        column_config={
            each: st.column_config.NumberColumn(
                each + f" ({unit})" * bool(unit),
                min_value=0,
                max_value=LARGEST_NUMBER,
                format=GRID_NUMBER,
            )
            for each in numbers
        },
        disabled=[each for each in frame if each not in editable],
        hide_index=True,
        placeholder="–",
        height="auto" if len(frame) <= ROWS_IN_SIGHT else 35 * ROWS_IN_SIGHT + 38,
        **form.keeping(f"{name}_{shape}", edit_all),
    )


def add_a_stop(form: MorningForm, tanks: Sequence[tuple[str, str]]) -> None:
    instance, after = form.instance, form.entries.after
    added = st.session_state.get("stops_added", 0)  # a new key closes the box, and empties it
    with (
        st.popover("Add a stop", icon=":material/add:", key=f"add_stop_{added}"),
        st.form(f"new_stop_{added}", border=False),
    ):
        tank = st.selectbox(
            "Customer",
            [each for each in tanks if each[0] in instance.arrays.customer_index],
            None,
            format_func=lambda tank: ": ".join(tank[: min(len(instance.products), 2)]),
        )
        titles, period = period_titles(instance), after
        if after > 1:
            period = st.selectbox("When", range(after, 0, -1), format_func=lambda t: titles[t - 1])
        units = st.number_input("Quantity", 0.0, LARGEST_NUMBER, None, 1.0, "%g")
        if st.form_submit_button("Add it", type="primary"):
            if tank and units:
                stop = period, *tank
                form.change(lambda entries: entries.delivering(stop, units).ticking(stop, True))
                st.session_state.stops_added = added + 1
                st.rerun()
            st.warning("Choose the customer, and give the quantity.")


def sheets(form: MorningForm, kind: SheetKind, label: str) -> list[SheetRead]:
    """Those dropped so far, each with its questions and faults, and the box for more."""
    found = []
    for sheet in (each for each in form.entries.sheets if each.kind == kind):
        name = f"{kind}_{hash(sheet.encoded)}"
        place = str(form.records.folder), form.entries.after, hash(form.instance.weather)
        found.append(read := _read(form, sheet, (place, name, sheet.name, sheet.answers)))
        if read.weather:  # the next sheet adds to it
            form = replace(form, instance=replace(form.instance, weather=read.weather))
        with st.container(horizontal=True, vertical_alignment="center"):
            st.text(sheet.name)
            if st.button("Remove", f"remove_{name}", icon=":material/close:", type="tertiary"):
                form.change(partial(Entries.without, sheet=sheet))
                st.rerun()
        for question in read.questions:
            _ask(form, sheet, question, name)
        if read.faults:
            headline = f"{counted(len(read.faults), 'fault')}. Remove the sheet, and add it mended."
            problem(headline, read.faults)
    if dropped := drop_box(label, kind, many=True):
        form.change(lambda entries: _with_sheets(entries, kind, dropped))
        if stored(form.records, Entries) not in (None, form.entries):  # or its refusal would go
            st.rerun()
    return found


def weather(form: MorningForm) -> tuple[MorningForm, bool]:
    """And whether every sheet could be read. Only a forecast can follow the weather."""
    if not (has_history(form.instance) and form.instance.calendar.dates):
        return form, True
    dropped = any(each.kind == "weather" for each in form.entries.sheets)
    with st.expander("Weather", dropped, icon=":material/thermostat:"):
        found = sheets(form, "weather", "Dates, past and to come, with temperatures or degree-days")
        for known in [each.weather for each in found if each.weather][-1:]:
            st.text("\n".join(note for each in found for note in each.notes))
            identity = str(form.records.folder), hash(known)
            form = replace(form, revised=_revised(form.instance, known, identity))
    return form, all(each.weather for each in found)


@st.cache_resource(max_entries=4, show_spinner="Forecasting again…")
def _revised(_instance: Instance, _weather: Weather, identity: object) -> Instance:
    return with_weather(_instance, _weather)


def _with_sheets(entries: Entries, kind: SheetKind, files: list[tuple[str, bytes]]) -> Entries:
    state.supervisor().room()
    for name, content in files:
        entries = entries.with_sheet(kind, name, content)
    return entries


@st.cache_resource(max_entries=32, show_spinner="Reading the sheet…")
def _read(_morning: MorningForm, _sheet: DroppedSheet, identity: object) -> SheetRead:
    return read_sheet(_morning.instance, _morning.plan, _morning.entries.after, _sheet)


def _ask(form: MorningForm, sheet: DroppedSheet, question: Question, name: str) -> None:
    outcomes, option = dict(question.choices), question.option
    given = sheet.answers.get(option)
    with st.container(border=True, gap="xsmall"):
        st.text(f"{question.where}: {question.problem}.")
        st.selectbox(
            "Read it as",
            outcomes,
            list(outcomes).index(given) if given in outcomes else None,
            format_func=lambda answer: f"{answer_title(answer)}: {outcomes[answer]}",
            **form.keeping(f"{name}_{option}", lambda e, v: e.answering(sheet, option, v or "")),
        )
