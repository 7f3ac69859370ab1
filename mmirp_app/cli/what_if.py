"""`mmirp scenarios` and `mmirp sweep`."""

import re
from collections.abc import Sequence
from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.experiments import Processes, Scheduler
from mmirp_app.cli.instances import (
    InstanceFile,
    check_destinations,
    load,
    load_plan,
    refuse_overwriting,
    summary,
)
from mmirp_app.cli.progress import UNFINISHED, all_or_nothing, end_batch, progress
from mmirp_app.cli.terminal import complain, markdown_table, say, stop_on_interrupt, write_result
from mmirp_app.present import seasons, sweeps
from mmirp_app.present.case_tables import as_text, rounded_table
from mmirp_app.present.exports import what_if_report
from mmirp_core import (
    Case,
    Effort,
    InputError,
    Instance,
    Plan,
    Scenario,
    Sweep,
    SweepDesign,
    answer,
    evaluate,
    live_season,
    parse_axis,
    parse_scenario,
    solve_scenarios,
)
from mmirp_core.cases import comparison
from mmirp_core.cases.answers import details
from mmirp_core.cases.effort import DEFAULT_SECONDS, MOST_SEEDS, usual_seconds
from mmirp_core.cases.outcome import relaxed_for
from mmirp_core.cases.risk.seasons import USUAL_WEEKS
from mmirp_core.cases.scenarios.changes import KINDS
from mmirp_core.cases.scenarios.scenario import BASE, distinctly_named, parse_scenarios
from mmirp_core.cases.sweeps.design import CHANGES, GA_METHODS, GA_PARAMETERS
from mmirp_core.cases.sweeps.folder import establish, read_base, read_sweep, run_sweep
from mmirp_core.io.documents import make_folder
from mmirp_core.io.exports.rows import Rows, filled_columns
from mmirp_core.io.files import (
    check_writable,
    check_writable_folder,
    read_bytes,
    write_together,
)
from mmirp_core.io.json_files import instance_json, plan_json
from mmirp_core.io.table_files import csv_bytes
from mmirp_core.model.errors import bullet_list
from mmirp_core.solvers.settings import DEFAULT_METHOD

Seconds = Annotated[
    float | None,
    typer.Option(help=f"Seconds a search. Without this or --generations: {DEFAULT_SECONDS:g}."),
]
Generations = Annotated[int | None, typer.Option(help="A search's limit, for results that repeat.")]
Seeds = Annotated[
    int,
    typer.Option(
        help=f"Independent repeats, up to {MOST_SEEDS}. Two or more show how far they differ."
    ),
]
Start = Annotated[
    Path | None, typer.Option(metavar="PLAN", help="A valid plan of the base to start from.")
]
Workers = Annotated[int | None, typer.Option(min=1, max=256, help="Cores; all by default.")]
Out = Annotated[
    Path | None, typer.Option(help="Write the table as .csv or .xlsx, or a report as .html.")
]


TABLES = ".csv", ".xlsx"


def scenarios(
    file: InstanceFile,
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[SCENARIOS.json]...", help="As the dashboard exports them."),
    ] = None,
    scenario: Annotated[
        list[str] | None,
        typer.Option(
            metavar="CHANGES",
            help='Such as "demand=+20%; fleet=-1". May be repeated. The changes: '
            f"{', '.join(KINDS)}.",
        ),
    ] = None,
    time_limit: Seconds = None,
    generations: Generations = None,
    seeds: Seeds = 1,
    workers: Workers = None,
    start: Start = None,
    out: Out = None,
    plans: Annotated[
        Path | None,
        typer.Option(metavar="FOLDER", help="Write each scenario's instance and plan here."),
    ] = None,
) -> None:
    """Solve an instance and its scenarios, and compare them. Ctrl-C reports what is known."""
    base = load(file)
    if base.goes_on and time_limit is None and generations is None:
        time_limit = usual_seconds(base)
    effort = Effort.of(time_limit, generations, seeds)
    given = [each for path in files or [] for each in parse_scenarios(read_bytes(path), path.name)]
    wanted: list[Scenario] = []
    for each in (*given, *(parse_scenario(text, base) for text in scenario or [])):
        wanted.append(distinctly_named(each, wanted))
    if not wanted:
        raise InputError('give a file of scenarios, or one such as --scenario "demand=+20%"')
    check_destinations([file, start], out, suffixes=(".html", *TABLES))
    if plans:
        _check_plans_folder(plans, [BASE, *wanted], [file, start, *(files or [])])
    with stop_on_interrupt() as stop:
        plan = valid_plan(base, start)
        complain(f"Searches to run: up to {(len(wanted) + 1) * effort.seeds:,}.")
        cases = solve_scenarios(
            base, wanted, effort, start=plan, workers=workers, should_stop=stop.is_set
        )
    outcomes, lines = [case.outcome for case in cases], details(base, cases)
    lines += [comparison.ONE_SEED] * (effort.seeds == 1 and not base.goes_on)
    say(summary(base))
    table = comparison.outcome_table(outcomes, outcomes[0], "Scenario")
    _report(base, cases, table, rounded_table(table, outcomes, outcomes[0], base), lines, out)
    if plans:
        make_folder(plans)
        write_together(_case_files(plans, cases))
        say(f"Wrote the instances and plans to {plans}")
    if any(case.lacking(effort) for case in cases):
        complain("It was stopped before every search had run.")
        raise typer.Exit(UNFINISHED)


def sweep(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the sweep is kept, or is to be kept.")
    ],
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help="The base instance. Leave it out to resume."),
    ] = None,
    over: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME=VALUES",
            help="Once or twice, such as fleet=2,3,4 or demand=-20:40:10%. add_depot alone "
            "suggests sites. The names: "
            f"{', '.join((*CHANGES, *GA_PARAMETERS))}.",
        ),
    ] = None,
    method: Annotated[
        str, typer.Option(help=f"Where a GA's parameter is swept: {' or '.join(GA_METHODS)}.")
    ] = DEFAULT_METHOD,
    time_limit: Seconds = None,
    generations: Generations = None,
    seeds: Seeds = 1,
    start: Start = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
    out: Out = None,
) -> None:
    """Solve over a range of one or two parameters. Ctrl-C stops; the same command resumes."""
    if processes and scheduler is not None:
        raise InputError("--processes is for local runs; with --scheduler the workers decide")
    check_destinations([file or folder, start], out, suffixes=(".html", *TABLES))
    effort = Effort.of(time_limit, generations, seeds)
    if file and over:
        base = load(file)
        plan = valid_plan(base, start)
        design = SweepDesign(
            tuple(parse_axis(text, base) for text in over),
            effort,
            method,
            plan.to_dict() if plan else None,
        )
        if plan and design.of_search:
            raise InputError("--start does not go with a GA's parameter, whose runs start afresh")
        establish(folder, base, design)
    elif file or over or start or effort != Effort.of() or method != DEFAULT_METHOD:
        raise InputError("a new sweep needs FILE and --over; to resume one, give only its folder")
    found = read_sweep(folder)
    if not found.finished:
        with stop_on_interrupt() as stop:
            found = run_sweep(
                folder,
                processes=processes,
                scheduler=scheduler,
                on_progress=lambda now: complain("{:,} of {:,} runs done".format(*now.progress())),
                should_stop=stop.is_set,
            )
    say(sweeps.description(found.design))
    base = read_base(folder)
    tables = sweeps.sweep_table(found, base), sweeps.rounded_sweep_table(found, base)
    _report(base, found, *tables, sweeps.findings(found, base), out)
    end_batch("sweep", found.failures(), found.finished)


def season(
    file: InstanceFile,
    scenario: Annotated[
        str | None, typer.Option(metavar="CHANGES", help="As in mmirp scenarios.")
    ] = None,
    weeks: int = USUAL_WEEKS,
    spread: Annotated[float, typer.Option(help="How much use varies, in percent.")] = 20.0,
    time_limit: Annotated[float | None, typer.Option(help="Seconds a morning.")] = None,
    generations: Generations = None,
    seed: int = 1,
    workers: Workers = None,
    out: Annotated[Path | None, typer.Option(help="Write the weeks as .csv or .xlsx.")] = None,
) -> None:
    """Plan each morning for some weeks, and compare that with the reorder rule."""
    base, limited = load(file), time_limit is not None or generations is not None
    case = Case.of(base, parse_scenario(scenario, base) if scenario else BASE)
    effort = Effort.of(time_limit, generations) if limited else None
    check_destinations([file], out, suffixes=TABLES)
    with all_or_nothing() as stop:
        if case.variant.choices > 1:
            search = Effort.of(generations=generations)
            case = solve_scenarios(
                base, [case.scenario], search, workers=workers, should_stop=stop.is_set
            )[1]
            say(" ".join(case.variant.notes))
        instance = case.variant.instance
        with progress() as report:
            found = live_season(
                instance,
                weeks,
                effort,
                spread=spread,
                seed=seed,
                workers=workers,
                should_stop=stop.is_set,
                report=report,
            )
    say(f"{summary(instance)}\n\n{markdown_table(seasons.total_rows(found, base), base)}")
    say("\n".join(["", *(lines := [seasons.verdict(found, base), seasons.account(found)])]))
    if out:
        write_table(base, seasons.week_rows(found), lines, out)


def valid_plan(base: Instance, path: Path | None) -> Plan | None:
    plan = load_plan(base, path).plan if path else None
    if plan and (broken := evaluate(base, plan).violations):
        lines = [each.worded(base) for each in broken]
        raise InputError(bullet_list(f"{path} is not a valid plan of the base", lines))
    return plan


def _case_paths(folder: Path, number: int, scenario: Scenario) -> list[Path]:
    """For its plan, its instance, and the same two where it runs short."""
    stem = f"{number}-{re.sub(r'[^A-Za-z0-9]+', '-', scenario.name)[:60]}".strip("-")
    return [folder / f"{stem}{end}.json" for end in ("-plan", "", "-short-plan", "-short")]


def _check_plans_folder(
    folder: Path, scenarios: Sequence[Scenario], inputs: Sequence[Path | None]
) -> None:
    check_writable_folder(folder)
    for number, scenario in enumerate(scenarios):
        for path in filter(Path.exists, _case_paths(folder, number, scenario)):
            check_writable(path)
            if number:  # the base may be written over itself, and its plan over the start
                for file in filter(None, inputs):
                    refuse_overwriting(file, path)


def _case_files(folder: Path, cases: Sequence[Case]) -> dict[Path, bytes | None]:
    """None for a plan that a case lacks, so that an earlier one does not pass for it."""
    files: dict[Path, bytes | None] = {}
    for number, case in enumerate(cases):
        plan, own, short_plan, short = paths = _case_paths(folder, number, case.scenario)
        instance = case.variant.instance
        files |= dict.fromkeys(paths) | {own: instance_json(instance)}
        if case.plan:
            files[plan] = plan_json(instance, case.plan)
        elif case.short_plan and (relaxed := relaxed_for(instance, case.short_plan)):
            files[short] = instance_json(relaxed)
            files[short_plan] = plan_json(relaxed, case.short_plan)
    return files


def _report(
    base: Instance,
    cases: Sequence[Case] | Sweep,
    table: Rows,
    rounded: Rows,
    lines: Sequence[str],
    out: Path | None,
) -> None:
    """The terminal gets the columns that fit it, and the file gets all."""
    wide = {
        "Cause",
        *(comparison.MEASURES[name] for name in ("vehicles", "load", "stock", "closing")),
    }
    wide.add(comparison.SHORT_COLUMNS[1])
    say(f"\n{markdown_table(as_text(filled_columns(rounded, but=wide), base))}\n")
    lines = [answer(base, cases), *lines]
    say("\n".join(lines))
    if out and out.suffix.lower() == ".html":
        say(f"Wrote the report to {write_result(out, what_if_report(base, cases))}")
    elif out:
        write_table(base, table, lines, out)


def write_table(base: Instance, table: Rows, lines: Sequence[str], out: Path) -> None:
    as_csv = out.suffix.lower() == ".csv"
    content = csv_bytes(table) if as_csv else comparison.table_workbook(table, lines, base)
    say(f"Wrote the table to {write_result(out, content)}")
