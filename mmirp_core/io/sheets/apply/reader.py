"""Tables as an instance: the one reader behind workbooks, CSV files, the mapping and the editor."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import date

from mmirp_core.io.answers import Answers, Mendable, Note, Setting
from mmirp_core.io.filling import filled_instance
from mmirp_core.io.sheets import layout
from mmirp_core.io.sheets.apply import column_checks, repeats
from mmirp_core.io.sheets.apply.conversions import Conversions
from mmirp_core.io.sheets.apply.derived import derive_values
from mmirp_core.io.sheets.apply.extra_rows import without_extra_rows
from mmirp_core.io.sheets.apply.fleet import read_fleet
from mmirp_core.io.sheets.apply.flow_tables import read_flows
from mmirp_core.io.sheets.apply.history import History
from mmirp_core.io.sheets.apply.hours import doubt_hours_out_of_reach
from mmirp_core.io.sheets.apply.left_out import without_left_out
from mmirp_core.io.sheets.apply.levels import (
    doubt_empty_tanks,
    read_fill_limits,
    with_gauges_in_percent,
)
from mmirp_core.io.sheets.apply.logs import with_levels_apart
from mmirp_core.io.sheets.apply.matrix import matrix_sources, read_matrix
from mmirp_core.io.sheets.apply.opening import Opening
from mmirp_core.io.sheets.apply.orders import new_customers, oversize_orders, read_orders
from mmirp_core.io.sheets.apply.places import Places
from mmirp_core.io.sheets.apply.records import Record, read_settings
from mmirp_core.io.sheets.apply.today import starts_today, without_dates_as_notes
from mmirp_core.io.sheets.apply.unknown_use import settle_unknown_use
from mmirp_core.io.sheets.apply.weather import weather_from
from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.layout import COORDINATES, IGNORE, ORDERS
from mmirp_core.io.sheets.propose import sites
from mmirp_core.io.sheets.propose.keys import with_customers_names
from mmirp_core.io.sheets.propose.past_tables import SALES, goes_by_period, past_table
from mmirp_core.io.sheets.propose.product_columns import with_own_tanks
from mmirp_core.io.sheets.propose.title_dates import title_date
from mmirp_core.io.sheets.values.cells import Cells, Names
from mmirp_core.io.sheets.values.units import DAY
from mmirp_core.model.daily import come_round, hold_once
from mmirp_core.model.errors import InputError
from mmirp_core.model.fields import TIMED
from mmirp_core.model.instance import FORMAT, VERSION, Instance
from mmirp_core.model.miles import as_held, km_per_unit
from mmirp_core.model.periods import are_named
from mmirp_core.model.schema import plain
from mmirp_core.model.wording import quoted

_VERSION_1 = (
    "The tables are version 1, so their distances, speeds and rates were read in km, and are shown "
    "in miles. If you typed them in miles, set version to 2 in the settings."
)
_TO_SKIP = {"To leave it out": Setting("hidden", "skip")}
_TO_FIT_LATER = {"If only what is left after demand must": Setting("storage_rule", "end_of_period")}


def read_tables(
    tables: Sequence[Table], name: str, answers: Answers, notes: list[str], confirmed: bool = False
) -> Instance:
    """Raises InputError with every fault. `confirmed`: the user has checked the columns."""
    used = [sites.with_two_coordinates(t) for t in tables if t.role != IGNORE and t.rows]
    used = [with_own_tanks(table) for table in used]
    referred_to = any(table.role in ("demand", "stock", ORDERS, *layout.MATRICES) for table in used)
    used = [
        sites.with_distinct_names(without_extra_rows(t, notes), referred_to, notes) for t in used
    ]
    for customers in [table for table in used if table.role == "customers"][:1]:
        used = [with_customers_names(t, customers, notes) if t.has("customer") else t for t in used]
    used = [with_gauges_in_percent(table) for table in without_left_out(used, answers, notes)]
    used = [without_dates_as_notes(table, answers.first_day) for table in used]
    used, levels = with_levels_apart(used, answers, notes)
    used, questions = repeats.without_repeats(used, answers.repeats, referred_to, notes)
    by_role: dict[str, Table] = {}
    past, unsaid = past_table(used, answers), not answers.first_day
    dated = any(goes_by_period(t) and not (past and t is past[0]) for t in used)
    proposing = unsaid and not (confirmed or dated) and is_a_firms_sheet(used)  # as Import does
    if today := proposing and starts_today([*used, *filter(None, [levels])], past):
        answers = replace(answers, first_day=date.today())
    cells = Cells(used, answers, notes)
    for table in used:
        role = "history" if past and table is past[0] and table.role == "demand" else table.role
        if (first := by_role.setdefault(role, table)) is not table:
            cells.fault(table, None, None, f"the {table.role} are in {first.place()} already")
        column_checks.check_columns(cells, table, confirmed)
        column_checks.note_what_is_hidden(cells, table, _TO_SKIP)
        if table.may_be_orders and role == table.role:
            ways = (ORDERS, "each comes whole, within its days"), ("demand", "use, met from stock")
            problem = "may hold will-call orders, or the demand of each day"
            cells.ask("sheets", problem, table.place(), *ways, subject=table.sheet.name)
    if "customers" not in by_role:
        problem = "no table lists customers: it needs a header and a row for each"
        hint = column_checks.unread_hint(tables)
        cells.faults.append(Mendable(problem + hint, advice=hint.advice))
    if cells.faults:
        raise InputError(cells.faults)
    cells.faults += questions
    for table in used:
        column_checks.check_row_widths(cells, table)
    column_checks.ask_about_unread_numbers(cells, [*used, *filter(None, [levels])])
    history = History(cells, past, levels) if past or levels else None
    document = _document(cells, by_role, tables, history)
    version_1 = document.pop("version", None) == 1
    document = {"format": FORMAT, "version": VERSION, "name": name} | document
    if of_a_firm := is_a_firms_sheet(used):
        document.setdefault("goes_on", True)
        document["assumed"] = ", ".join(sorted(cells.assumed))
    if "storage_rule" in cells.assumed and not confirmed:  # Import has a box for it
        cells.note(Note("Each delivery must fit the storage as it arrives.", _TO_FIT_LATER))
    try:
        instance = filled_instance(document, answers, notes, with_reserve=of_a_firm)
    except InputError as error:
        fresh = (fault for fault in error.faults if not cells.is_reported(fault))
        raise InputError([*cells.faults, *map(cells.placed, fresh)]) from None
    if of_a_firm:
        doubt_hours_out_of_reach(cells, instance)
        doubt_empty_tanks(cells, instance, column_checks.unread_hint(tables), bool(past))
    for fault in oversize_orders(cells, instance):  # our own tables hold what an instance can
        cells.faults += [fault] * of_a_firm
        cells.note(f"{fault}.")
    if cells.faults:
        raise InputError(cells.faults)
    if version_1 and km_per_unit(instance) != 1:
        cells.note(_VERSION_1)
    instance = instance if version_1 else as_held(instance)
    if not (confirmed or are_named(instance)) and (title := title_date(used)) and title.day:
        advice = {"If the plan starts then": Setting("first_day", str(title.day))}
        cells.note(Note(f"{title.place} is dated {quoted(title.text)}.", advice))
    if (history or today) and unsaid and (days := instance.calendar.dates):
        passed = ", which has passed" * (days[0] < date.today())
        advice = {"To start on another day": Setting("first_day", "DATE")}
        cells.note(Note(f"The plan starts on {days[0]}{passed}.", advice))
    return instance


def is_a_firms_sheet(tables: Sequence[Table]) -> bool:
    """Our own layout says all that it means, so nothing is proposed for it."""
    return not any(
        table.role == "settings" or (table.role == "customers" and sites.is_our_layout(table))
        for table in tables
    )


def _document(
    cells: Cells, tables: Mapping[str, Table], proposed: Sequence[Table], history: History | None
) -> Record:
    document = read_settings(cells, tables["settings"]) if "settings" in tables else {}
    _storage_rule(cells, tables, document)
    on_earth = sites.position_fields(tables["customers"]) == ("lat", "lon")
    read = [t for role, t in tables.items() if role != "vehicles" or not cells.answers.vehicles]
    logs = [history.levels.table] if history and history.levels else []
    on_earth = bool(document.get("road_source")) if "distances" in tables else on_earth
    if cells.answers.distance_unit:
        document.setdefault("distance_unit", cells.answers.distance_unit)
    conversions = Conversions(cells, read + logs, on_earth, document)
    places, hint = Places(cells, tables), column_checks.unread_hint(proposed)
    document |= {"supplier": places.supplier, "depots": places.depots}
    orders = tables.get(ORDERS, tables["customers"])
    if ORDERS in tables:
        places.customers |= new_customers(
            cells, orders, Names(places.customers), len(places.customers)
        )
    document["customers"] = list(places.customers.values())
    unread = column_checks.unread_hint([table for table in proposed if table.role == IGNORE])
    document["vehicles"] = read_fleet(cells, tables.get("vehicles"), places, unread)
    if document.get("version") == 1:
        hold_once(document)
    come_round(document)
    sheets = [table.sheet for table in proposed if table.role == layout.WEATHER]
    if sheets and (weather := weather_from(sheets, cells, None)):
        document["weather"] = plain(weather)
        if history:
            history.weather = weather
    opening, rate = Opening(cells), conversions.rate
    days = rate.size / DAY / cells.answers.rate_periods if rate else document.get("period_days", 1)
    read_flows(cells, tables, places, document, hint, history, opening, days)
    _roads(cells, tables, places, document, hint)
    coming = (table for table in read if not history or table is not history.table)
    demand = next((table for table in coming if table.gives_demand), None)
    if history and not demand:
        settle_unknown_use(
            cells, history.table, document["customers"], document["periods"], history.kind == SALES
        )
    derive_values(document, cells, demand, conversions.rate)
    read_fill_limits(cells, places)
    if not cells.faults:
        opening.settle(document, days)
    if orders.has("quantity"):
        read_orders(cells, orders, document)
    conversions.name_units(document)
    _times(cells, tables["customers"], document)
    return document


def _storage_rule(cells: Cells, tables: Mapping[str, Table], document: Record) -> None:
    """A planner's tank must hold the drop. Only our own layout has the paper's default."""
    if cells.answers.storage_rule:
        document["storage_rule"] = cells.answers.storage_rule
    elif "storage_rule" not in document and not sites.is_our_layout(tables["customers"]):
        document["storage_rule"] = "on_delivery"
        if any(table.has(*layout.ROOMS) for table in tables.values()):
            cells.assumed.add("storage_rule")


def _roads(
    cells: Cells, tables: Mapping[str, Table], places: Places, document: Record, hint: Note
) -> None:
    sources, customers = matrix_sources(cells, tables), tables["customers"]
    for field, (table, column) in sources.items():
        cells.origins[(field,)] = (table, None, column)
        if "id" in places.supplier:
            document[field] = read_matrix(cells, table, column, places.ids)
        else:
            cells.reported.add((field,))
    if "distance_matrix" in sources:
        if document.setdefault("distance", "matrix") != "matrix":
            problem = "is filled in, but the setting for distance says to work them out; clear one"
            cells.fault(sources["distance_matrix"][0], None, None, problem)
            cells.reported.add(("distance_matrix",))
    elif not sites.has_positions(customers):
        problem = f"needs latitude and longitude, x and y, or a table of distances{hint}"
        cells.fault(customers, None, None, problem, hint.advice)
        paths = [("supplier",), *(("customers", i) for i in range(len(places.customers)))]
        cells.reported |= {(*path, field) for path in paths for field in COORDINATES}
        cells.reported.add(("distance_matrix",))
    elif sites.position_fields(customers) == ("lat", "lon"):
        document.setdefault("distance", "great_circle")


def _times(cells: Cells, table: Table, document: Record) -> None:
    """Rules of time need a speed, and are too lenient without an unloading time."""
    fleet, customers, answers = document["vehicles"], document["customers"], cells.answers
    windows = any(name in customer for customer in customers for name in TIMED)
    timed = [k for k, vehicle in enumerate(fleet) if windows or any(map(vehicle.get, TIMED))]
    slow = [k for k in timed if "speed" not in fleet[k]]
    untimed = answers.speed is None and "duration_matrix" not in document
    if slow and untimed and table.sheet.imported:
        problem = (
            "shifts, hourly costs and opening hours need the vehicles' speed, and it is missing"
        )
        cells.ask("speed", problem, "", ("N", "the distance driven in an hour, such as 50"))
        cells.reported |= {("vehicles", k, "speed") for k in slow}
    if not timed or sites.is_our_layout(table):
        return
    if not table.has("service_hours") and answers.service_hours is None:
        advice = {"To give one": Setting("service_hours", "N")}
        cells.note(Note("No unloading time is given, so a stop takes none.", advice))
    reloading = (fleet[k] for k in timed if fleet[k].get("max_trips", 1) > 1)
    if answers.reload_hours is None and any("reload_hours" not in each for each in reloading):
        advice = {"To give one": Setting("reload_hours", "N")}
        cells.note(Note("No reloading time is given, so a second trip starts at once.", advice))
