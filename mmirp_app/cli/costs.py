"""`mmirp costs`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.experiments import UNFINISHED
from mmirp_app.cli.instances import InstanceFile, load, summary
from mmirp_app.cli.terminal import complain, markdown_table, say, stop_on_interrupt, write_result
from mmirp_app.cli.what_if import (
    Generations,
    Out,
    Seconds,
    Seeds,
    Workers,
    check_table_destination,
    valid_plan,
)
from mmirp_core import Effort, NoPlanError
from mmirp_core.cases.comparison import table_workbook
from mmirp_core.io.table_files import csv_bytes
from mmirp_core.planning.serving import LARGER

MOST_PRINTED = 10


def costs(
    file: InstanceFile,
    plan: Annotated[
        Path | None, typer.Argument(help="The plan to share. A firm that goes on needs none.")
    ] = None,
    larger: Annotated[float, typer.Option(help="The larger tank, in percent more.")] = LARGER,
    time_limit: Seconds = None,
    generations: Generations = None,
    seeds: Seeds = 1,
    workers: Workers = None,
    out: Out = None,
) -> None:
    """Share the cost among the customers, and estimate what a larger tank would save at each."""
    from mmirp_app.present import serving  # here, as these two load pandas
    from mmirp_core import cost_to_serve

    instance, effort = load(file), Effort.of(time_limit, generations, seeds)
    check_table_destination(out, file, plan)
    given = valid_plan(instance, plan)
    with stop_on_interrupt() as stop:
        try:
            served = cost_to_serve(
                instance, given, effort, larger=larger, workers=workers, should_stop=stop.is_set
            )
        except NoPlanError:
            if not stop.is_set():
                raise
    if stop.is_set():
        complain("Stopped. Nothing was written.")
        raise typer.Exit(UNFINISHED)
    rows = serving.rows(instance, served)
    lines = [serving.answer(instance, served), serving.whole(instance, served)]
    dearest = markdown_table([row[:6] for row in rows[: MOST_PRINTED + 1]], instance)
    say("\n\n".join([summary(instance), dearest, "\n".join(lines)]))
    if out:
        as_csv = out.suffix.lower() == ".csv"
        content = (
            csv_bytes(rows) if as_csv else table_workbook(rows, [*lines, serving.HOW], instance)
        )
        say(f"Wrote the table to {write_result(out, content)}")
    elif len(served) > MOST_PRINTED:
        say(f"These are the {MOST_PRINTED} dearest customers. --out writes every one.")
