"""`mmirp costs`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.instances import InstanceFile, check_destinations, load, summary
from mmirp_app.cli.progress import all_or_nothing
from mmirp_app.cli.terminal import markdown_table, say
from mmirp_app.cli.what_if import (
    TABLES,
    Generations,
    Seconds,
    Seeds,
    Workers,
    valid_plan,
    write_table,
)
from mmirp_core import Effort
from mmirp_core.planning.serving import LARGER
from mmirp_core.processes.worker import StoppedError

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
    out: Annotated[Path | None, typer.Option(help="Write the table as .csv or .xlsx.")] = None,
) -> None:
    """Share the cost among the customers, and estimate what a larger tank would save at each."""
    from mmirp_app.present import serving  # here, as these two load pandas
    from mmirp_core import cost_to_serve

    instance, effort = load(file), Effort.of(time_limit, generations, seeds)
    check_destinations([file, plan], out, suffixes=TABLES)
    given = valid_plan(instance, plan)
    with all_or_nothing() as stop:
        try:
            served = cost_to_serve(
                instance, given, effort, larger=larger, workers=workers, should_stop=stop.is_set
            )
        finally:
            if stop.is_set():
                raise StoppedError
    rows = serving.rows(instance, served)
    lines = [serving.answer(instance, served), serving.whole(instance, served)]
    dearest = markdown_table([row[:6] for row in rows[: MOST_PRINTED + 1]], instance)
    say("\n\n".join([summary(instance), dearest, "\n".join(lines)]))
    if out:
        write_table(instance, rows, [*lines, serving.HOW], out)
    elif len(served) > MOST_PRINTED:
        say(f"These are the {MOST_PRINTED} dearest customers. --out writes every one.")
