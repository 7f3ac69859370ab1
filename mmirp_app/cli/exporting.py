"""`mmirp export` and `mmirp model`, and the choice of a format by the extension of `--out`."""

from functools import partial
from pathlib import Path
from typing import Annotated, Literal

import typer

from mmirp_app.cli.instances import (
    InstanceFile,
    check_destinations,
    load,
    load_plan,
)
from mmirp_app.cli.progress import progress
from mmirp_app.cli.terminal import complain, say
from mmirp_app.present.exports import EXPORTS, run_sheets
from mmirp_app.present.shortage import shortage_headline
from mmirp_core import InputError, Instance, MmirpError, Plan, evaluate
from mmirp_core.io.exports.plan_formats import Export, InvalidPlanError
from mmirp_core.io.exports.road_lines import NO_ROADS, RoadLines, is_by_road
from mmirp_core.io.files import format_suffix, write_atomically

EXTENSIONS = ", ".join(EXPORTS)
ValidPlanFile = Annotated[
    Path, typer.Argument(metavar="PLAN", help="A valid plan: .json, or stops as .csv or .xlsx.")
]


def export(
    file: InstanceFile,
    plan: ValidPlanFile,
    out: Annotated[Path, typer.Option(help=f"Where to write it. By extension: {EXTENSIONS}.")],
    period: Annotated[
        int | None, typer.Option(help="With .html: only the run sheets of this period, from 1.")
    ] = None,
    vehicle: Annotated[
        str | None, typer.Option(help="With .html: only this vehicle's run sheets.")
    ] = None,
    sheets: Annotated[
        bool, typer.Option("--run-sheets", help="With .html: every run sheet, and no summary.")
    ] = False,
) -> None:
    """Write a valid plan as a workbook, a printable report, CSV or GeoJSON."""
    check_destinations([plan], out, suffixes=EXPORTS)
    narrowed = sheets or (period, vehicle) != (None, None)
    if narrowed and out.suffix.lower() != ".html":
        raise InputError(
            "--run-sheets, --period and --vehicle choose run sheets, so --out must be a .html file"
        )
    instance = load(file)
    chosen = checked_destination(file, instance, out)
    write = partial(run_sheets, period=period, vehicle=vehicle) if narrowed else chosen.content
    given = load_plan(instance, plan).plan
    try:
        write_atomically(out, write(instance, given, roads=roads_for(chosen, instance, given)))
    except InvalidPlanError as error:
        complain(str(error))
        raise typer.Exit(3) from None
    if headline := shortage_headline(instance, evaluate(instance, given)):
        say(headline)
    say(f"Wrote the plan to {out}")


def model(
    file: InstanceFile,
    out: Annotated[Path, typer.Option(help="Where to write it: a .mps or .lp file.")],
    formulation: Annotated[str, typer.Option(help="strong or paper.")] = "strong",
) -> None:
    """Write the exact method's model, for a solver such as CPLEX or Gurobi."""
    from mmirp_core.solvers.exact.export import model_file  # here, as it loads HiGHS

    check_destinations([file], out, suffixes=(".mps", ".lp"))
    kind: Literal["lp", "mps"] = "lp" if out.suffix.lower() == ".lp" else "mps"
    write_atomically(out, model_file(load(file), formulation, kind))
    say(f"Wrote the {formulation} model to {out}")


def roads_for(chosen: Export, instance: Instance, plan: Plan) -> RoadLines:
    """The shapes that the file draws. A plan is still written if they cannot be had."""
    if not (chosen.draws_routes and is_by_road(instance) and evaluate(instance, plan).valid):
        return NO_ROADS
    # Here, so that the other commands start quickly.
    from mmirp_core.roads.shapes import fetch_shapes, read_shapes
    from mmirp_core.store.database import data_folder

    try:
        with progress() as report:
            return fetch_shapes(data_folder(), instance, plan, report)
    except MmirpError as error:
        complain(f"Warning: some lines are drawn straight: {error}")
        return read_shapes(data_folder(), instance)


def checked_destination(file: Path, instance: Instance, out: Path) -> Export:
    """The format for `out`, JSON unless its extension names another. Refuses what cannot work."""
    suffix = format_suffix(out, EXPORTS)
    check_destinations([file], out)
    if suffix in (".csv", ".txt") and file.is_dir() and out.absolute().parent.samefile(file):
        raise InputError(f"cannot write {out}: it would be among the instance's own tables")
    chosen = EXPORTS[suffix]
    try:
        chosen.check(instance)
    except InputError as error:
        raise InputError(f"cannot write {out}: {error}") from None
    return chosen
