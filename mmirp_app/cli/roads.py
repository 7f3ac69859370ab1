"""`mmirp roads`."""

from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from mmirp_app.cli.instances import check_destinations, load, summary
from mmirp_app.cli.progress import progress
from mmirp_app.cli.terminal import complain, say, write_result
from mmirp_core import InputError
from mmirp_core.io.exports.road_lines import CREDIT
from mmirp_core.io.sheets.write.writer import WRITERS
from mmirp_core.roads.truck import SIZES, USUAL_TRUCK, truck_in

MapOption = Annotated[
    Path | None,
    typer.Option("--map", metavar="REGION.osm.pbf", help="An OpenStreetMap file, for roads."),
]
ServerOption = Annotated[
    str | None,
    typer.Option(metavar="URL", help="Your own OSRM server, which is sent the sites' positions."),
]


def _size(name: str) -> Any:
    unit, usual = SIZES[name][0], getattr(USUAL_TRUCK, name)
    words = f"Of the full truck, for --map. By default, as FILE was measured, or {usual:g} {unit}."
    return typer.Option(metavar="TONNES" if unit == "t" else "METRES", help=words)


def roads(
    file: Annotated[
        Path | None, typer.Argument(help="An instance whose sites have lat and lon.")
    ] = None,
    map_file: MapOption = None,
    osrm: ServerOption = None,
    out: Annotated[Path | None, typer.Option(help="A .json, .xlsx or .zip file.")] = None,
    weight: Annotated[float | None, _size("weight")] = None,
    height: Annotated[float | None, _size("height")] = None,
    width: Annotated[float | None, _size("width")] = None,
    length: Annotated[float | None, _size("length")] = None,
    ferries: Annotated[
        bool | None, typer.Option(help="Whether the truck may take ferries, for --map.")
    ] = None,
    afresh: Annotated[
        bool, typer.Option("--afresh", help="Drop the forbidden legs and driving times in FILE.")
    ] = False,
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
    sizes = {"weight": weight, "height": height, "width": width, "length": length}
    stated: dict[str, Any] = {
        k: v for k, v in (sizes | {"ferries": ferries}).items() if v is not None
    }
    if stated and map_file is None:
        why = ": a server routes for the vehicle that it was prepared for" * (osrm is not None)
        raise InputError(f"--{next(iter(stated))} goes only with --map{why}")
    for flag, value in (("--max-gap", max_gap), ("--timeout", timeout)):
        if value is not None and not 0 < value <= 10_000:
            raise InputError(f"{flag} must be above 0 and at most 10,000 (got {value:g})")
    factor = matrices.TRUCK_FACTOR if truck_factor is None else truck_factor
    matrices.checked_factor(factor, "truck")
    check_destinations([file], out, suffixes=WRITERS)
    instance = load(file)
    places.places_of(instance)  # refuse now, and not when the map is ready
    truck = replace(truck_in(instance.road_source) or USUAL_TRUCK, **stated)

    if detour is not None:
        measured = matrices.with_detour(instance, detour, afresh)
        about = f"straight lines × {detour:g}"
    else:
        with progress() as report:
            name = sources.register(map_file, osrm, report, truck)
            limits = max_gap or places.MOST_GAP_KM, timeout or client.TIMEOUT
            measured = matrices.with_roads(instance, name, factor, report, *limits, afresh)
        about = (
            f"distances by road for {sources.Source(name, factor).driven_by}, "
            f"and a truck factor of {factor:g}. Road data {CREDIT}"
        )
    if osrm is not None:
        complain(sources.SERVER_CAVEAT)
    for note in measured.notes:
        complain(f"Warning: {note}")
    written = write_result(out, WRITERS[out.suffix.lower()](measured.instance))
    say(f"Wrote {summary(instance)} to {written}, with {about}.")
