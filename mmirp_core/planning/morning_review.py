"""A morning's entries added up: each stop as it was made, and each tank as it stands."""

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from mmirp_core.io.answers import Question
from mmirp_core.io.by_format import read_weather
from mmirp_core.model.amounts import units_text
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.model.ledger import OVERFULL, Observation, TankKey
from mmirp_core.model.plan import Plan
from mmirp_core.model.weather import Weather
from mmirp_core.planning.entries import DroppedSheet, Entries, StopKey
from mmirp_core.planning.readings import ReadingAnswers, read_readings
from mmirp_core.planning.stocktake import Stocktake, planned_deliveries, take_stock
from mmirp_core.planning.yesterday import room_for


class SheetRead(NamedTuple):
    observations: list[Observation] | None  # None while it cannot be read
    questions: list[Question]  # with those that have their answer
    faults: list[str]
    notes: list[str]
    weather: Weather | None = None  # the instance's own, with the days of this sheet


class StopLine(NamedTuple):
    key: StopKey
    made: bool
    planned: float | None
    units: float  # that it brought, if it was made


class TankLine(NamedTuple):
    key: TankKey
    room: float | None
    expected: float
    level: float | None  # now, if it was read


class Deliveries(NamedTuple):
    lines: list[StopLine]
    observations: list[Observation] | None  # None: nothing was entered, so a reading may tell
    found: Stocktake  # with no readings
    faults: list[str]
    notes: list[str]


class Readings(NamedTuple):
    lines: list[TankLine]
    observations: list[Observation]
    found: Stocktake
    faults: list[str]
    notes: list[str]


def read_sheet(instance: Instance, plan: Plan, after: int, sheet: DroppedSheet) -> SheetRead:
    """Each on its own, as the next may have other headings, units and marks."""
    expected, files = take_stock(instance, plan, after).expected, [(sheet.name, sheet.content)]
    asked, tickets = dict[str, Question](), sheet.kind == "tickets"
    while True:
        notes: list[str] = []
        given = {option: sheet.answers.get(option) or None for option in asked}
        try:
            if sheet.kind == "weather":
                weather = read_weather(files[0], instance, notes=notes, **given)
                return SheetRead([], [*asked.values()], [], notes, weather)
            found = read_readings(
                instance, expected, after, files, ReadingAnswers(**given), notes, tickets
            )
            return SheetRead(found, [*asked.values()], [], notes)
        except InputError as error:
            faults = [str(each) for each in error.faults if not isinstance(each, Question)]
            new = {q.option: q for q in error.faults if isinstance(q, Question)}
        answered = (new.keys() - asked.keys()) & sheet.answers.keys()
        asked |= new
        if not answered:
            return SheetRead(None, [*asked.values()], faults, [])


def deliveries(
    instance: Instance,
    plan: Plan,
    entries: Entries,
    sheets: Sequence[list[Observation]],
    revised: Instance | None = None,
) -> Deliveries:
    """The tickets of all `sheets` replace the plan, and what is typed overrules both.

    `revised` is as for `take_stock`.
    """
    data, after = instance.arrays, entries.after

    def key_of(drop: Observation) -> StopKey:
        return (after if drop.time is None else int(drop.time // 1) + 1), drop.site, drop.product

    as_planned = sorted(planned_deliveries(plan, after), key=lambda drop: key_of(drop)[0])
    planned = {key_of(drop): drop.units for drop in as_planned}
    tickets, notes = _each_once(sheets, key_of)
    stated = (
        units_delivered(instance, take_stock(instance, plan, after, None, tickets))
        if sheets
        else planned
    )
    ticks, typed = dict(entries.ticks), dict(entries.quantities)
    lines = []
    for key in planned | stated | typed:
        if 1 <= key[0] <= after and key[1] in data.customer_index and key[2] in data.product_index:
            made = ticks.get(key, bool(typed.get(key, stated.get(key))))
            units = typed.get(key, stated.get(key) or planned.get(key, 0))
            lines.append(StopLine(key, made, planned.get(key), units))
    changed = {k: n * made for k, made, _, n in lines if n * made != stated.get(k, 0)}
    drops = [each for each in (tickets if sheets else as_planned) if key_of(each) not in changed]
    drops += [Observation(site, p, n, t - 1) for (t, site, p), n in changed.items() if n]
    observations = drops if sheets or ticks or typed else None
    found = take_stock(instance, plan, after, None, observations, revised)
    taken = units_delivered(instance, found)
    faults = [_too_much(instance, *k[1:], n) for k, n in changed.items() if n and k not in taken]
    return Deliveries(lines, observations, found, faults, notes + found.notes * (not faults))


def readings(
    instance: Instance,
    plan: Plan,
    entries: Entries,
    sheets: Sequence[list[Observation]],
    brought: Deliveries,
    revised: Instance | None = None,
) -> Readings:
    """What is typed was read just now."""
    expected = _tanks(instance, brought.found, brought.found.expected)
    typed = dict(entries.readings)
    overruled = {*typed, *((site, product, "") for site, product, _ in typed)}
    seen = [e for sheet in sheets for e in sheet if (e.site, e.product, e.tank) not in overruled]
    faults, notes = [], []
    for (site, product, tank), (room, _) in expected.items():
        if (level := typed.get((site, product, tank))) is None:
            continue
        if room is not None and level > OVERFULL * room:
            faults.append(_too_much(instance, site, product, level, room))
            continue
        if room is not None and level > room:
            notes.append(f"{site} reads just over what its tank holds, and counts as full.")
        seen.append(Observation(site, product, min(level, room or level), entries.after, tank))
    found = take_stock(instance, plan, entries.after, seen, brought.observations, revised)
    now, read = _tanks(instance, found, found.levels), {(e.site, e.product, e.tank) for e in seen}
    lines = []
    for key, (room, level) in expected.items():
        counts = key in now and not read.isdisjoint([key, (*key[:2], "")])
        lines.append(TankLine(key, room, level, typed.get(key, now[key][1] if counts else None)))
    listed = {each.site for sheet in sheets for each in sheet}  # typing must not move the rows
    customers = instance.arrays.customer_index
    lines.sort(key=lambda line: (line.key[0] not in listed, line.key[0] not in customers))
    notes += [each for each in found.notes if each not in brought.found.notes]
    return Readings(lines, seen, found, faults, notes)


def missed_drops(instance: Instance, brought: Deliveries, read: Readings) -> list[str]:
    """The customers whose planned drop did not come, as their readings show."""
    gone = (read.found.delivered < brought.found.delivered).any(axis=(1, 2))
    return [instance.customers[i].id for i in np.flatnonzero(gone)]


def units_delivered(instance: Instance, found: Stocktake) -> dict[StopKey, float]:
    return {
        (t + 1, instance.customers[i].id, instance.products[p].id): float(found.delivered[i, t, p])
        for i, t, p in np.argwhere(found.delivered > 0).tolist()
    }


def _each_once(
    sheets: Sequence[list[Observation]], key_of: Callable[[Observation], StopKey]
) -> tuple[list[Observation], list[str]]:
    """A later export often holds the tickets of an earlier one."""
    tickets, notes = list[Observation](), []
    for sheet in sheets:
        earlier = Counter((key_of(each), each.units) for each in tickets)
        for each in sheet:
            if earlier[same := (key_of(each), each.units)]:
                earlier[same] -= 1
                notes.append(f"{each.place or each.site}: set aside, as an earlier sheet has it.")
            else:
                tickets.append(each)
    return tickets, notes


def _tanks(
    instance: Instance, found: Stocktake, levels: dict[tuple[str, str], float]
) -> dict[TankKey, tuple[float | None, float]]:
    """What each holds, and its level."""
    tanks: dict[TankKey, tuple[float | None, float]] = {}
    for key, level in levels.items():
        several = found.accounts[key].tanks if key in found.accounts else ()
        own = {(*key, each.name): (each.size or None, each.level) for each in several}
        tanks |= own or {(*key, ""): (room_for(instance, *key), level)}
    return tanks


def _too_much(
    instance: Instance, site: str, product: str, units: float, room: float | None = None
) -> str:
    amounts = units, room or room_for(instance, site, product) or 0
    typed, fit = (units_text(instance, product, each) for each in amounts)
    return f"{site}: {typed} of {product} is more than the {fit} that fit"
