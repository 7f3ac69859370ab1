"""`mmirp roads`."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import rich.console
import rich.progress
import typer

from mmirp_app.cli.instances import load, refuse_overwriting, summary
from mmirp_app.cli.terminal import complain, say, write_result
from mmirp_core import InputError
from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.io.files import check_writable
from mmirp_core.io.instance_formats import WRITERS

MapOption = Annotated[
    Path | None,
    typer.Option("--map", metavar="REGION.osm.pbf", help="An OpenStreetMap file, for roads."),
]
ServerOption = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Your own OSRM server, which is sent the sites' positions."),
]


def roads(
    file: Annotated[
        Path | None, typer.Argument(help="An instance whose sites have lat and lon.")
    ] = None,
    map_file: MapOption = None,
    osrm: ServerOption = None,
    out: Annotated[Path | None, typer.Option(help="A .json, .xlsx or .zip file.")] = None,
    truck_factor: Annotated[
        float | None, typer.Option(help="A truck's driving time over a car's. By default, 1.2.")
    ] = None,
    max_gap: Annotated[
        float | None,
        typer.Option(metavar="KM", help="Refuse a site this far from any road. By default, 2."),
    ] = None,
    timeout: Annotated[
        float | None,
        typer.Option(metavar="SECONDS", help="For each answer of --osrm. By default, 30."),
    ] = None,
    detour: Annotated[
        float | None,
        typer.Option(metavar="FACTOR", help="With no map: straight lines times this, such as 1.3."),
    ] = None,
    install: Annotated[
        bool, typer.Option("--install", help="Install the engine that --map needs.")
    ] = False,
) -> None:
    """Add road distances and driving times."""
    # Here, so that the other commands start quickly.
    from mmirp_core.roads import client, engine, matrices, places, sources

    if install:
        say(f"The road engine, OSRM {engine.VERSION}, is installed in {engine.install()}")
        if (file, map_file, osrm, out, detour) == (None,) * 5:
            return
    if file is None or out is None or [map_file, osrm, detour].count(None) != 2:
        raise InputError("give FILE, --out FILE, and one of --map, --osrm and --detour")
    if detour is not None and (truck_factor, max_gap, timeout) != (None,) * 3:
        raise InputError("--truck-factor, --max-gap and --timeout do not go with --detour")
    for flag, value in (("--max-gap", max_gap), ("--timeout", timeout)):
        if value is not None and not 0 < value <= 10_000:
            raise InputError(f"{flag} must be above 0 and at most 10,000 (got {value:g})")
    if out.suffix.lower() not in WRITERS:
        raise InputError(f"{out} must end in {', '.join(WRITERS)}")
    factor = matrices.TRUCK_FACTOR if truck_factor is None else truck_factor
    matrices.checked_factor(factor, "truck")
    refuse_overwriting(file, out)
    check_writable(out)
    instance = load(file)
    places.places_of(instance)  # refuse now, and not when the map is ready

    if detour is not None:
        measured, about = matrices.with_detour(instance, detour), f"straight lines × {detour:g}"
    else:
        with progress() as report:
            name = sources.register(map_file, osrm, report)
            limits = max_gap or places.MOST_GAP_KM, timeout or client.TIMEOUT
            measured = matrices.with_roads(instance, name, factor, report, *limits)
        about = f"km by road, and {factor:g} × a car's driving times. Road data {CREDIT}"
    for note in measured.notes:
        complain(f"Warning: {note}")
    written = write_result(out, WRITERS[out.suffix.lower()](measured.instance))
    say(f"Wrote {summary(instance)} to {written}, with {about}.")


@contextmanager
def progress() -> Iterator[Callable[[str, float], None]]:
    """A bar on a terminal, and elsewhere a line for each step."""
    console, said = rich.console.Console(stderr=True), set()
    columns = rich.progress.BarColumn(), rich.progress.TextColumn("{task.description}")
    with rich.progress.Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1)

        def report(doing: str, share: float) -> None:
            bar.update(task, completed=share, description=doing)
            if not console.is_terminal and doing not in said:
                said.add(doing)
                complain(doing)

        yield report
