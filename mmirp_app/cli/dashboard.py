"""`mmirp app`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.progress import progress
from mmirp_app.cli.roads import MapOption, ServerOption


def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default, the first free one from 8501.")
    ] = None,
    host: Annotated[
        str | None,
        typer.Option(
            metavar="ADDRESS",
            help="Serve a class on this address: each browser has a workspace of its own. "
            "There is no log-in.",
        ),
    ] = None,
    jobs: Annotated[
        int | None,
        typer.Option(min=1, help="How many jobs run at once. By default, one for each core."),
    ] = None,
    time_cap: Annotated[
        float | None,
        typer.Option(
            metavar="SECONDS", help="With --host: the longest that a job may run. By default, 60."
        ),
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open it in the default browser.")] = True,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run studies on this Dask cluster.")
    ] = None,
    allow_host: Annotated[
        list[str] | None,
        typer.Option(
            metavar="NAME",
            help="A name under which browsers reach it, such as a proxy's. May be repeated.",
        ),
    ] = None,
    map_file: MapOption = None,
    osrm: ServerOption = None,
) -> None:
    """Start the dashboard.

    Your work is kept in a data folder. The environment variable MMIRP_HOME can name it.
    """
    from mmirp_app.server.launch import launch  # here, so that the other commands start quickly

    roads = None if map_file is None and osrm is None else _tried_source(map_file, osrm)
    names = allow_host or ()
    raise typer.Exit(launch(port, host, browser, scheduler, jobs, time_cap, names, roads))


def _tried_source(map_file: Path | None, url: str | None) -> str:
    """Now, so that a fault is refused here and no visitor's job has to prepare the map."""
    from mmirp_core.roads import sources

    with progress() as report:
        name = sources.register(map_file, url, report)
        with sources.connected(name, report) as client:
            client.nearest((0, 0))
    return name
