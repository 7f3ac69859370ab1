"""`mmirp replan`."""

import re
from collections.abc import Container
from dataclasses import asdict, replace
from pathlib import Path
from typing import Annotated

import typer

import mmirp_core
from mmirp_app.cli.exporting import EXTENSIONS, checked_destination
from mmirp_app.cli.flags import error_text, flag
from mmirp_app.cli.instances import (
    Degrees,
    InstanceFile,
    WeatherSheet,
    check_destinations,
    load,
    load_plan,
    load_weather,
    summary,
)
from mmirp_app.cli.ordering import OrderSheet, Promises, load_orders, say_quotes
from mmirp_app.cli.solving import TimeLimit, announce_compiling, search_progress
from mmirp_app.cli.terminal import complain, cost_table, say, stop_on_interrupt, write_results
from mmirp_core import (
    InputError,
    Instance,
    NoPlanError,
    Observation,
    Plan,
    add_orders,
    advance,
    with_locks,
    without_locks,
)
from mmirp_core.io.answers import Setting, Voice
from mmirp_core.io.files import read_bytes
from mmirp_core.io.labels import counted
from mmirp_core.io.sheets.write.writer import instance_writer
from mmirp_core.model.causes.locks import impossible_locks
from mmirp_core.model.errors import bullet_list
from mmirp_core.model.locks import locked_shifts, trips_of
from mmirp_core.model.periods import period_titles
from mmirp_core.planning import morning_report
from mmirp_core.planning.absences import Absences
from mmirp_core.planning.readings import ReadingAnswers, read_readings
from mmirp_core.planning.stocktake import take_stock
from mmirp_core.planning.yesterday import Levels, driven, expected_levels
from mmirp_core.solvers.settings import make_settings

Text = str | None
Texts = list[str] | None


def replan(
    file: InstanceFile,
    plan: Annotated[Path, typer.Argument(metavar="PLAN", help="The plan that was being driven.")],
    out_instance: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to write the instance that has moved on.")
    ],
    out: Annotated[Path, typer.Option(help=f"Where to write the new plan: {EXTENSIONS}.")],
    readings: Annotated[
        Path | None, typer.Option(metavar="SHEET", help="The stocks now, a row for each tank.")
    ] = None,
    weather: WeatherSheet = None,
    degrees: Degrees = None,
    delivered: Annotated[
        Path | None,
        typer.Option(metavar="SHEET", help="All that was really delivered; by default, the plan."),
    ] = None,
    orders: OrderSheet = None,
    promise: Promises = None,
    after: Annotated[int, typer.Option(metavar="K", help="The periods that have passed.")] = 1,
    lock: Annotated[
        Texts,
        typer.Option(
            metavar="VEHICLE[@PERIOD]",
            help="Keep its trips as they are, in that period of PLAN; by default the next.",
        ),
    ] = None,
    unlock: Annotated[
        Texts, typer.Option(metavar="VEHICLE[@PERIOD]", help="Lift a lock that FILE has.")
    ] = None,
    off_road: Annotated[
        Texts, typer.Option(metavar="VEHICLE[@FIRST[-LAST]]", help="It makes no trip then.")
    ] = None,
    closed: Annotated[
        Texts, typer.Option(metavar="CUSTOMER[@FIRST[-LAST]]", help="It gets no visit then.")
    ] = None,
    weekly: Annotated[
        bool | None,
        typer.Option(
            "--weekly/--once", help="Whether closures and days off with no weekly pattern recur."
        ),
    ] = None,
    allow_shortage: Annotated[
        bool,
        typer.Option("--allow-shortage", help="With no full plan, leave the least demand unmet."),
    ] = False,
    time_limit: TimeLimit = None,
    generations: Annotated[int | None, typer.Option(help="For a result that repeats.")] = None,
    seed: int = 1,
    workers: Annotated[int | None, typer.Option(help="Cores to use; all by default.")] = None,
    column: Annotated[Text, typer.Option(metavar="HEADING", help="Where the readings are.")] = None,
    delivered_column: Annotated[
        Text, typer.Option(metavar="HEADING", help="Where the delivered quantities are.")
    ] = None,
    delivered_status: Annotated[
        Text, typer.Option(metavar="WORD,…|nothing", help="Unclear statuses that mean delivered.")
    ] = None,
    gallon: Annotated[
        Text, typer.Option(metavar="us|imperial", help="Which, to convert to or from litres.")
    ] = None,
    read_as: Annotated[
        Text, typer.Option(help="same, % (of each tank), or the unit that FILE counts in.")
    ] = None,
    decimal: Annotated[Text, typer.Option(help="Of the readings: point or comma.")] = None,
    date_order: Annotated[Text, typer.Option(help="Of the readings: dmy or mdy.")] = None,
    encoding: Annotated[Text, typer.Option(help="Of the readings, if not Unicode.")] = None,
) -> None:
    """Move some periods on, take in readings and what was delivered, and plan again."""
    settings = make_settings(
        time_limit=time_limit, generations=generations, seed=seed, workers=workers
    )
    instance = load(file)
    export = checked_destination(file, instance, out)
    write_instance = instance_writer(out_instance)
    check_destinations([file, plan, readings, delivered, orders, weather], out, out_instance)
    old, data = load_plan(instance, plan).plan, instance.arrays
    instance = _relocked(instance, old, lock, unlock, after)
    away = Absences(
        _days("--off-road", off_road, data.vehicle_index, after),
        _days("--closed", closed, data.customer_index, after),
    )
    expected = expected_levels(instance, driven(instance, old, after), after)
    notes: list[str] = []
    given = ReadingAnswers(column, read_as, decimal, date_order, encoding, gallon, delivered_status)
    spelling = {"decimal": decimal, "date_order": date_order, "encoding": encoding}
    known = load_weather(weather, instance, degrees=degrees, **spelling)
    of_tickets = replace(
        given, column=delivered_column, read_as=None if read_as == "%" else read_as
    )
    seen = _read(instance, expected, after, readings, given, notes) if readings else []
    made = (
        _read(instance, expected, after, delivered, of_tickets, notes, True) if delivered else None
    )
    found = take_stock(instance, old, after, seen, made)
    expected, levels = found.expected, found.levels
    moved = advance(instance, old, after, seen, weekly, made, known, **away._asdict())
    ordered = load_orders(orders, promise or [], moved.instance, notes, **spelling)
    before, moved = moved, moved._replace(instance=add_orders(moved.instance, ordered, notes))
    for note in notes + moved.notes:
        complain(f"Note: {note}")
    say(f"{counted(len(levels), 'reading')}; {len(expected) - len(levels):,} stocks as expected.")
    if surprises := morning_report.surprises(instance, after, expected, levels):
        say(bullet_list("Readings that surprise", surprises))

    announce_compiling()
    say_quotes(before, ordered, workers)
    with stop_on_interrupt() as stop:
        try:
            with search_progress(moved.instance, allow_shortage) as show:
                result = mmirp_core.replan(
                    moved.instance,
                    moved.plan,
                    **asdict(settings),
                    allow_shortage=allow_shortage,
                    on_progress=show,
                    should_stop=stop.is_set,
                )
        except NoPlanError as error:
            for period, vehicle in impossible_locks(moved.instance):
                error.add_note(f'--unlock "{vehicle}@{period + after}" lifts that lock.')
            raise
        content = export.content(result.instance, result.plan, result.seconds, None)
        moved_on_file = write_instance(result.instance)
        out, out_instance = write_results({out: content, out_instance: moved_on_file}).values()
    for note in result.notes:
        complain(f"Note: {note}")
    titles = period_titles(result.instance)
    say(f"{summary(result.instance)}, {titles[0]} to {titles[-1]}")
    say(cost_table(result.instance, result.evaluation))
    changes = morning_report.changes(
        result.instance, moved.plan, result.plan, instance.periods - after
    )
    lines = away.after(after).worded(result.instance)
    lines += [f"{titles[each.period - 1]}, {each.customer}: {each.what}" for each in changes]
    say(bullet_list("What changed", lines) if lines else "No stop that was planned has changed.")
    say(f"Wrote the plan to {out}, and its instance to {out_instance}")


def _read(
    instance: Instance,
    expected: Levels,
    after: int,
    file: Path,
    given: ReadingAnswers,
    notes: list[str],
    delivered: bool = False,
) -> list[Observation]:
    def own_flag(setting: Setting) -> str:
        of_tickets = delivered and setting.option == "column"
        return flag(setting._replace(option="delivered_column") if of_tickets else setting)

    try:
        files = [(file.name, read_bytes(file))]
        return read_readings(instance, expected, after, files, given, notes, delivered)
    except InputError as error:
        raise InputError(error_text(error, Voice("give ", own_flag))) from None


def _relocked(instance: Instance, plan: Plan, lock: Texts, unlock: Texts, after: int) -> Instance:
    def shifts(option: str, texts: Texts) -> set[tuple[int, str]]:
        days = _days(option, texts, instance.arrays.vehicle_index, after)
        return {(period, vehicle) for vehicle in days for period in days[vehicle]}

    lifted = shifts("--unlock", unlock)
    locked = shifts("--lock", lock)
    for period, vehicle in sorted(lifted - locked - {*locked_shifts(instance)}):
        raise InputError(f"--unlock: {vehicle} has no locked trip in period {period}")
    return with_locks(without_locks(instance, lifted), trips_of(plan, locked - lifted))


def _days(option: str, texts: Texts, known: Container[str], after: int) -> dict[str, list[int]]:
    """By name, the periods of PLAN that follow its @, or else the next."""
    days: dict[str, list[int]] = {}
    for text in texts or ():
        name, first, last = text, after + 1, after + 1
        if text not in known and (said := re.fullmatch(r"(.+)@(\d{1,4})(?:-(\d{1,4}))?", text)):
            name, first, last = said[1], int(said[2]), int(said[3] or said[2])
        if first <= after:
            raise InputError(f"{option} {text}: period {first} has been driven already")
        if last < first:
            raise InputError(f"{option} {text}: the first period must come first")
        days.setdefault(name, []).extend(range(first, last + 1))
    return days
