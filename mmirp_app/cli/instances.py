"""`mmirp samples`, `generate` and `check`."""

import math
from collections.abc import Collection, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Annotated, Any

import typer

import mmirp_core
from mmirp_app.cli.flags import CONVERT, error_text, flag
from mmirp_app.cli.terminal import complain, cost_table, say
from mmirp_app.present.shortage import verdict_line
from mmirp_app.samples import sample_paths
from mmirp_core import InputError, Instance, NoPlanError, read_instance, read_weather
from mmirp_core.io.answers import Voice
from mmirp_core.io.files import check_writable, read_bytes
from mmirp_core.io.labels import sizes
from mmirp_core.io.stop_list import PlanFile, parse_plan
from mmirp_core.model.causes import infeasibility_causes
from mmirp_core.model.errors import bullet_list
from mmirp_core.model.plausibility import likely_mistakes
from mmirp_core.model.shortage import shown_cost
from mmirp_core.model.weather import Weather

InstanceFile = Annotated[
    Path,
    typer.Argument(
        metavar="FILE",
        help="A workbook, a .json, .zip or .dat file, a folder of CSV, or a sample's name.",
    ),
]
WeatherSheet = Annotated[
    Path | None,
    typer.Option(metavar="SHEET", help="Dates with temperatures or degree-days, past and coming."),
]
Degrees = Annotated[
    str | None, typer.Option(metavar="C|F|degree-days", help="If the weather's sheet does not say.")
]


def load(file: Path) -> Instance:
    """The file; if there is none, the sample of that name."""
    return load_files([file])


def load_files(files: Sequence[Path], **answers: Any) -> Instance:
    """Says on standard error what was assumed, and what looks like a mistake."""
    paths = [file if file.exists() else sample_paths().get(str(file), file) for file in files]
    notes: list[str] = []
    instance = read_instance(paths, notes=notes, **answers)
    for note in notes:
        complain(f"Note: {CONVERT.say(note)}")
    for mistake in likely_mistakes(instance):
        complain(f"Warning: {mistake}")
    return instance


def load_weather(file: Path | None, instance: Instance, **answers: Any) -> Weather | None:
    if not file:
        return None
    notes, voice = list[str](), Voice("give ", flag)
    try:
        weather = read_weather(file, instance, notes=notes, **answers)
    except InputError as error:
        raise InputError(error_text(error, voice)) from None
    for note in notes:
        complain(f"Note: {voice.say(note)}")
    return weather


def load_plan(instance: Instance, file: Path, to_repair: bool = False) -> PlanFile:
    """JSON or a list of stops. Says on standard error what was assumed or ignored."""
    found = parse_plan(instance, file.name, read_bytes(file), to_repair)
    for note in found.notes:
        complain(f"Note: {note}")
    return found


def refuse_overwriting(file: Path, out: Path) -> None:
    with suppress(OSError):  # one of them is not there
        if out.samefile(file):
            raise InputError(f"{out} is the input file; writing there would lose it")


def check_destinations(
    inputs: Sequence[Path | None], *outs: Path | None, suffixes: Collection[str] = ()
) -> None:
    """Now, so that long work does not end with nowhere to go. With no `suffixes`, any will do."""
    paths = [out for out in outs if out]
    if len({out.resolve() for out in paths}) < len(paths):
        raise InputError("each option that writes a file needs a file of its own")
    for out in paths:
        if suffixes:
            check_suffix(out, suffixes)
        for file in filter(None, inputs):
            refuse_overwriting(file, out)
        check_writable(out)


def check_suffix(out: Path, suffixes: Collection[str]) -> None:
    if out.suffix.lower() not in suffixes:
        *others, last = suffixes
        allowed = f"{', '.join(others)} or {last}"
        raise InputError(f"cannot write {out}: its extension must be {allowed}")


def summary(instance: Instance) -> str:
    return f"{instance.title} ({', '.join(sizes(instance))})"


def samples() -> None:
    """List the samples. Their names work wherever a file does."""
    for name, path in sample_paths().items():
        say(f"{name:<24}{summary(read_instance(path))}")


def generate(
    out: Annotated[Path, typer.Option(help="Where to write the instance.")],
    customers: int = 10,
    periods: int = 5,
    vehicles: int = 3,
    products: int = 2,
    seed: int = 1,
    mixed_fleet: Annotated[
        bool, typer.Option("--mixed-fleet", help="Vehicles of different sizes and costs.")
    ] = False,
) -> None:
    """Write a random instance on the paper's 20 × 20 grid."""
    instance = mmirp_core.generate(
        customers, periods, vehicles, products, seed=seed, mixed_fleet=mixed_fleet
    )
    mmirp_core.write_instance(out, instance)
    say(f"Wrote {summary(instance)} to {out}")


def check(
    file: InstanceFile,
    plan: Annotated[Path | None, typer.Argument(metavar="[PLAN]")] = None,
) -> None:
    """Validate an instance, or re-cost a plan and list the rules that it breaks."""
    instance = load(file)
    if plan is None:
        if causes := infeasibility_causes(instance):
            raise NoPlanError("infeasible", causes)
        say(f"{summary(instance)} is a valid instance.")
        return
    given = load_plan(instance, plan)
    evaluation = mmirp_core.evaluate(instance, given.plan)
    say(f"{verdict_line(instance, evaluation)}\n{cost_table(instance, evaluation)}")
    # A least-shortage plan's file states a total that is a score, so only its money is compared.
    scored = instance.least_shortage
    parts = shown_cost(instance, evaluation).parts if scored else evaluation.cost.to_dict()
    for part, cost in parts.items():
        stated = given.stated_cost.get(part, cost)
        if not math.isclose(stated, cost, rel_tol=1e-7, abs_tol=0.01):
            complain(f"The file states a {part} cost of {stated:,.4f}, but it is {cost:,.4f}.")
    if not evaluation.valid:
        complain(
            bullet_list("Broken rules", [each.worded(instance) for each in evaluation.violations])
        )
        raise typer.Exit(3)
