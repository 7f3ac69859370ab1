"""`mmirp forecast` and `backtest`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.experiments import Scheduler
from mmirp_app.cli.exporting import EXTENSIONS, checked_destination
from mmirp_app.cli.instances import (
    Degrees,
    InstanceFile,
    WeatherSheet,
    check_destinations,
    load,
    load_weather,
    summary,
)
from mmirp_app.cli.progress import all_or_nothing
from mmirp_app.cli.terminal import complain, markdown_table, say, write_results
from mmirp_app.cli.what_if import Generations, Seconds, Workers
from mmirp_app.present.risk_tables import LACK_OF_TIME, backtest_rows, lack_of_time, percent
from mmirp_core import Effort, InputError, Instance, evaluate, forecast_demand
from mmirp_core.cases.risk import backtest as backtests
from mmirp_core.cases.risk.backtest import AGAIN, FIXED, REFILL, Backtest, Score, Scorecard
from mmirp_core.io.files import write_atomically
from mmirp_core.io.sheets.write.writer import instance_writer
from mmirp_core.model.errors import bullet_list
from mmirp_core.model.forecasting.series import held_back
from mmirp_core.planning import forecast as forecasts
from mmirp_core.planning.risk.buffers import check_level
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.season import Driven, losing_sales
from mmirp_core.solvers.settings import DEFAULT_METHOD, make_settings


def forecast(
    file: InstanceFile,
    out: Annotated[Path, typer.Option(help="A .json, .xlsx or .zip file.")],
    periods: Annotated[int | None, typer.Option(min=1, help="As in FILE by default.")] = None,
    deliveries: Annotated[
        bool, typer.Option("--deliveries", help="The history is of deliveries, and not of use.")
    ] = False,
    level: Annotated[
        float | None, typer.Option(help="Add safety stock for this level in percent, such as 95.")
    ] = None,
    priced: Annotated[
        bool, typer.Option("--priced-buffers", help="Add the buffers that shortage costs justify.")
    ] = False,
    weather: WeatherSheet = None,
    degrees: Degrees = None,
    decimal: Annotated[str | None, typer.Option(help="Of the weather: point or comma.")] = None,
    date_order: Annotated[str | None, typer.Option(help="Of the weather: dmy or mdy.")] = None,
    encoding: Annotated[str | None, typer.Option(help="Of the weather, if not Unicode.")] = None,
) -> None:
    """Write an instance whose demand is forecast from its history."""
    write = instance_writer(out)
    check_destinations([file, weather], out)
    instance = load(file)
    spelling = {"decimal": decimal, "date_order": date_order, "encoding": encoding}
    known = load_weather(weather, instance, degrees=degrees, **spelling)
    found = forecast_demand(
        instance, periods, deliveries=deliveries, level=level, priced_buffers=priced, weather=known
    )
    for note in found.notes:
        complain(f"Note: {note}")
    table, heating = forecasts.history_table(found.instance)[1], found.use.heating
    test = held_back(table[~heating.follows] if heating else table)
    if shares := test.shares():
        say(
            f"On the last {test.periods} periods, held back, the forecast "
            f"{'of the others ' * bool(heating and heating.follows.any())}was off by "
            f"{percent(shares[0])} of demand, and a plain mean by {percent(shares[1])}."
        )
    write_atomically(out, write(found.instance))
    say(f"Wrote {summary(found.instance)} to {out}")


def backtest(
    file: InstanceFile,
    out: Annotated[
        Path | None, typer.Option(help=f"Write what was driven. By extension: {EXTENSIONS}.")
    ] = None,
    time_limit: Seconds = None,
    generations: Generations = None,
    seed: int = 1,
    workers: Workers = None,
    level: Annotated[
        float | None,
        typer.Option(help="In percent, for products with no shortage cost. Near 100 by default."),
    ] = None,
    compare: Annotated[
        bool, typer.Option("--compare", help="Also try a fixed plan and the refill rule.")
    ] = False,
    out_instance: Annotated[
        Path | None,
        typer.Option(help="Let everything run out, and write the instance that allows it."),
    ] = None,
    paths: Annotated[
        int | None, typer.Option(min=1, help="Compare on so many trials of simulated demand.")
    ] = None,
    spread: Annotated[
        float | None, typer.Option(help="For --paths: as in mmirp stress. 20 by default.")
    ] = None,
    scheduler: Scheduler = None,
) -> None:
    """Plan afresh in each period, and learn its demand only after its deliveries."""
    effort = Effort.of(time_limit, generations)
    make_settings(DEFAULT_METHOD, effort.time_limit, generations, seed, workers, None)
    if level is not None:
        check_level(level)
    if paths and (out or out_instance):
        raise InputError("--paths drives many plans, so there is none for --out or --out-instance")
    if (spread is not None and not paths) or (scheduler and not (paths or compare)):
        raise InputError("--spread needs --paths, and --scheduler needs --paths or --compare")
    check_destinations([file], out, out_instance)
    if out_instance:
        instance_writer(out_instance)
    instance = load(file)
    export = checked_destination(file, instance, out) if out else None
    uncertainty = Uncertainty.of(seed=seed, **({} if spread is None else {"spread": spread}))
    trial = Backtest(effort, level, uncertainty if paths else None, paths or 1, seed)
    if not paths and not forecasts.has_history(instance):
        complain("Note: there is no history, so the first periods are planned on a guess.")
    driven, scores = None, dict[str, tuple[Score, ...]]()
    with all_or_nothing() as stop:
        if not paths:
            driven = backtests.backtest(instance, trial, workers, stop.is_set)
            scores[AGAIN] = (backtests.score(instance, driven),)
        if paths or compare:
            scores |= backtests.compare(
                instance,
                trial,
                policies=(FIXED, REFILL) if driven else backtests.POLICIES,
                processes=workers,
                scheduler=scheduler,
                should_stop=stop.is_set,
            ).scores
    say(summary(instance))
    say(markdown_table(backtest_rows(Scorecard(trial, scores)), instance))
    valid_for = losing_sales(instance) if out_instance else instance
    if driven:
        _check_driven(valid_for, driven)
    if warning := lack_of_time(Scorecard(trial, scores)):
        complain(f"Note: {warning} with --time-limit.")
    if driven:
        files = {}
        if out and export:
            files[out] = export.content(valid_for, driven.plan)
        if out_instance:
            files[out_instance] = instance_writer(out_instance)(valid_for)
        for path in write_results(files).values():
            say(f"Wrote {path}")


def _check_driven(instance: Instance, driven: Driven) -> None:
    if not (broken := evaluate(instance, driven.plan).violations):
        return
    complain(bullet_list("No valid plan was driven", [each.worded(instance) for each in broken]))
    if any(each.rule in ("safety_stock", "closing_stock") for each in broken):
        outran = (
            "Demand outran the stock where there is no shortage cost. Give it one, or let it run "
            "out with --out-instance FILE."
        )
        complain(f"{LACK_OF_TIME} with --time-limit." if driven.hurried else outran)
    raise typer.Exit(3)
