"""`mmirp app`."""

from typing import Annotated

import typer


def app(
    port: Annotated[
        int | None, typer.Option(min=1, max=65535, help="By default, the first free one from 8501.")
    ] = None,
    host: Annotated[str, typer.Option(help="The address to listen on. There is no log-in.")] = (
        "127.0.0.1"
    ),
    browser: Annotated[bool, typer.Option(help="Open it in the default browser.")] = True,
    scheduler: Annotated[
        str | None, typer.Option(metavar="ADDRESS", help="Run studies on this Dask cluster.")
    ] = None,
) -> None:
    """Start the dashboard."""
    from mmirp_app.launch import launch  # here, so that the other commands start quickly

    raise typer.Exit(launch(port, host, browser, scheduler))
