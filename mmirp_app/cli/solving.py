"""`mmirp solve`."""

import contextlib
import json
import re
from collections.abc import Callable, Iterator
from pathlib import Path
from typing import Annotated, Any

import typer

import mmirp_core
from mmirp_app.cli.exporting import EXTENSIONS, checked_destination, roads_for
from mmirp_app.cli.instances import (
    InstanceFile,
    check_destinations,
    load,
    load_plan,
    summary,
)
from mmirp_app.cli.progress import progress
from mmirp_app.cli.terminal import complain, cost_table, say, stop_on_interrupt, write_results
from mmirp_app.present.shortage import verdict_line
from mmirp_core import InputError, Instance, NoPlanError, Progress, Result
from mmirp_core.io.exports.road_lines import CREDIT, is_by_road
from mmirp_core.io.sheets.write.writer import instance_writer
from mmirp_core.model.gap import verdict
from mmirp_core.model.shortage import shortage_may_help
from mmirp_core.solvers import warmup
from mmirp_core.solvers.search import STOP_REASONS
from mmirp_core.solvers.settings import DEFAULT_METHOD, DEFAULT_TIME_LIMIT, METHODS, PARAMETERS

TimeLimit = Annotated[
    float | None,
    typer.Option(help=f"Seconds. Without this or --generations: {DEFAULT_TIME_LIMIT:g}."),
]


def solve(
    file: InstanceFile,
    method: Annotated[str, typer.Option(help=f"One of: {', '.join(METHODS)}.")] = DEFAULT_METHOD,
    time_limit: TimeLimit = None,
    generations: Annotated[
        int | None, typer.Option(help="Stop after this many, for a result that repeats.")
    ] = None,
    seed: int = 1,
    workers: Annotated[
        int | None, typer.Option(help="Cores to use; all by default. maga uses one.")
    ] = None,
    start: Annotated[
        Path | None,
        typer.Option(metavar="PLAN", help="A plan to improve, and to repair if need be."),
    ] = None,
    bound: Annotated[
        bool,
        typer.Option(
            "--bound",
            help="Also prove how far above the optimum the plan can be. The search then has half "
            "of the time limit. exact always does this.",
        ),
    ] = False,
    allow_shortage: Annotated[
        bool,
        typer.Option(
            "--allow-shortage",
            help="Where no full plan is found, give the plan that leaves the least demand unmet.",
        ),
    ] = False,
    formulation: Annotated[
        str | None, typer.Option(help="For exact: strong (the default) or paper.")
    ] = None,
    warm_start: Annotated[
        bool | None,
        typer.Option(
            "--warm-start/--no-warm-start",
            help="For exact: whether to begin from a plan of the hybrid GA. It does by default.",
        ),
    ] = None,
    param: Annotated[
        list[str] | None,
        typer.Option(metavar="NAME=VALUE", help=f"Set one of: {', '.join(PARAMETERS)}."),
    ] = None,
    steer: Annotated[
        list[str] | None,
        typer.Option(
            metavar="GENERATION:NAME=VALUE",
            help="For maga: change a rate, the rate rule or an operator after that generation.",
        ),
    ] = None,
    out: Annotated[
        Path | None, typer.Option(help=f"Where to write the plan. By extension: {EXTENSIONS}.")
    ] = None,
    out_instance: Annotated[
        Path | None,
        typer.Option(
            metavar="FILE",
            help="With --allow-shortage: where to write the instance for which the plan is valid.",
        ),
    ] = None,
) -> None:
    """Find a plan. Ctrl-C ends the search and keeps the best plan so far."""
    instance = load(file)
    export = checked_destination(file, instance, out) if out else None
    if out_instance:
        if not allow_shortage:
            raise InputError("--out-instance goes with --allow-shortage")
        instance_writer(out_instance)
        check_destinations([file], out, out_instance)
        check_destinations([start], out_instance)
    start_plan = load_plan(instance, start, to_repair=True).plan if start else None
    flags = {"formulation": formulation, "warm_start": warm_start}
    params = dict(map(_parameter, param or []))
    params |= {name: value for name, value in flags.items() if value is not None}
    if method == "hybrid" or (method == "exact" and params.get("warm_start", True)):
        announce_compiling()
    with stop_on_interrupt() as stop:
        with search_progress(instance, allow_shortage) as show:
            result = mmirp_core.solve(
                instance,
                method,
                time_limit=time_limit,
                generations=generations,
                seed=seed,
                workers=workers,
                params=params,
                steering=_steering(steer or []),
                start=start_plan,
                bound=bound,
                allow_shortage=allow_shortage,
                on_progress=show,
                should_stop=stop.is_set,
            )
        files = {}
        if out and export:
            roads = roads_for(export, result.instance, result.plan)
            files[out] = export.content(
                result.instance, result.plan, result.seconds, result.lower_bound, roads
            )
        if out_instance:
            files[out_instance] = instance_writer(out_instance)(result.instance)
        written = write_results(files)
    for note in result.notes:
        complain(f"Note: {note}")
    say(summary(instance))
    work = f"{result.generations:,} generations in" if METHODS[method].genetic else "for"
    reason = STOP_REASONS[result.stop_reason]
    say(f"{method} ran {work} {result.seconds:.1f} s and ended as {reason}.")
    _describe(result)
    say(f"Wrote the plan to {written[out]}" if out else "Add --out PLAN.json to keep the plan.")
    if out_instance:
        say(f"Wrote the instance for which it is valid to {written[out_instance]}")
    elif out and result.instance is not instance:
        say("To check or export it later, add --out-instance FILE.")


def announce_compiling() -> None:
    if not warmup.is_compiled():
        complain(
            f"Compiling the fast search. This happens once, takes about {warmup.USUAL_SECONDS} s, "
            "and is not counted as solving time."
        )


def _describe(result: Result) -> None:
    instance, evaluation, trips = result.instance, result.evaluation, len(result.plan.routes)
    if scored := instance.least_shortage:
        say(f"This is the plan with the least shortage that was found. Trips: {trips:,}.")
    else:
        say(f"{verdict_line(instance, evaluation)} Trips: {trips:,}.")
    say(cost_table(instance, evaluation))
    if instance.distance == "great_circle":
        say("Distances are straight lines. `mmirp roads` gets real ones, or adds a detour factor.")
    elif is_by_road(instance):
        say(f"Distances are by road, {CREDIT}.")
    if result.lower_bound is not None:
        quality = verdict(result.lower_bound, result.cost.total, instance.goes_on)
        if scored:
            say(f"By the score that ranks shortages, the plan is {quality}.")
        else:
            say(f"The lower bound is {result.lower_bound:,.4f}, so the plan is {quality}.")


def _parameter(text: str) -> tuple[str, Any]:
    name, equals, value = text.partition("=")
    if not equals:
        raise InputError(f'--param takes NAME=VALUE, such as population=30 (got "{text}")')
    try:
        return name, json.loads(value)
    except ValueError:
        return name, value


def _steering(texts: list[str]) -> dict[int, dict[str, Any]]:
    steering: dict[int, dict[str, Any]] = {}
    for text in texts:
        if not (found := re.fullmatch(r"(\d{1,15}):(.+=.*)", text)):
            example = "GENERATION:NAME=VALUE, such as 20:mutation_rate=0.6"
            raise InputError(f'--steer takes {example} (got "{text}")')
        steering.setdefault(int(found[1]), {}).update([_parameter(found[2])])
    return steering


@contextlib.contextmanager
def search_progress(
    instance: Instance, allow_shortage: bool
) -> Iterator[Callable[[Progress], object]]:
    """For a search's `on_progress`. If it finds no plan, the refusal names the way on."""
    try:
        with progress(log_every=None) as report:
            yield lambda now: report(_worded(now), now.fraction)
    except NoPlanError as error:
        if not allow_shortage and shortage_may_help(instance):
            error.add_note("--allow-shortage gives the plan that leaves the least demand unmet.")
        raise


def _worded(now: Progress) -> str:
    best = "no valid plan yet" if now.best is None else f"best {now.best:,.2f}"
    if now.instance and now.instance.least_shortage:
        best = "seeking the least shortage"
    elif now.lower_bound is not None:
        best += f", bound {now.lower_bound:,.2f}"
    return f"generation {now.generation:,}, {best}" if now.generation else best
