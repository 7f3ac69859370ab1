"""`mmirp app`."""

from typing import Annotated

import typer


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
) -> None:
    """Start the dashboard."""
    from mmirp_app.server.launch import launch  # here, so that the other commands start quickly

    raise typer.Exit(launch(port, host, browser, scheduler, jobs, time_cap, allow_host or ()))
