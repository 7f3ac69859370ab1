"""`mmirp experiment`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from mmirp_app.cli.instances import check_destinations, check_suffix, load
from mmirp_app.cli.progress import end_batch, progress
from mmirp_app.cli.terminal import markdown_table, say, stop_on_interrupt, write_result
from mmirp_app.present import study_tables
from mmirp_app.present.study_tables import progress_line
from mmirp_core import InputError
from mmirp_core.cases.studies.design import EXACT, PRESETS, STUDY_METHODS, make_design
from mmirp_core.cases.studies.folder import STUDY, establish, read_study, run_study
from mmirp_core.cases.studies.instances import SIZES, StudyInstances, own, table_1
from mmirp_core.cases.studies.named import parse_named
from mmirp_core.cases.studies.study import Study
from mmirp_core.model.wording import quoted
from mmirp_core.solvers.settings import available_cores

LOG_EVERY_SECONDS = 30
_WRITERS = {".csv": study_tables.study_csv, ".xlsx": study_tables.study_workbook}

Sizes = Annotated[str | None, typer.Option(metavar="N,N", help="Only these sizes of Table 1.")]
Processes = Annotated[
    int | None, typer.Option(min=1, max=256, help="Runs at once; by default one a core.")
]
Scheduler = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Run on this Dask cluster.")]


def experiment(
    folder: Annotated[
        Path, typer.Argument(metavar="FOLDER", help="Where the study is kept, or is to be kept.")
    ],
    files: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[FILE]...", help="Your own instances, in place of Table 1's."),
    ] = None,
    preset: Annotated[
        str | None,
        typer.Option(help="quick, full or claim. By default quick, or claim with --setting."),
    ] = None,
    customers: Sizes = None,
    periods: Sizes = None,
    vehicles: Sizes = None,
    products: Sizes = None,
    copies: Annotated[int | None, typer.Option(help="Instances of each shape, 1 to 3.")] = None,
    methods: Annotated[str | None, typer.Option(help=f"Some of {','.join(STUDY_METHODS)}.")] = None,
    setting: Annotated[
        list[str] | None,
        typer.Option(
            metavar="'NAME: PARAMETER=VALUE ...'",
            help="Settings of a GA to compare, such as 'Fixed: adaptation=off'. Give it once for "
            "each. The method is maga unless one says method=hybrid.",
        ),
    ] = None,
    seeds: Annotated[int | None, typer.Option(help="Runs of each GA on each instance.")] = None,
    time_limit: Annotated[float | None, typer.Option(help="Seconds for a GA's run.")] = None,
    generations: Annotated[
        int | None, typer.Option(help="For a GA's run. Alone, it lifts the time limit.")
    ] = None,
    exact_time_limit: Annotated[float | None, typer.Option(help="Seconds.")] = None,
    formulation: Annotated[
        str | None, typer.Option(help="The exact method's model: strong or paper.")
    ] = None,
    processes: Processes = None,
    scheduler: Scheduler = None,
    out: Annotated[Path | None, typer.Option(help="Write the results as .csv or .xlsx.")] = None,
    report_only: Annotated[
        bool, typer.Option("--report-only", help="Report the results so far, and run nothing.")
    ] = False,
) -> None:
    """Compare the methods as the paper does. Ctrl-C stops; the same command resumes."""
    if out and not folder.exists() and out.parent.resolve() == folder.resolve():
        check_suffix(out, _WRITERS)  # its folder is about to be made
    else:
        check_destinations(files or [], out, suffixes=_WRITERS)
    if processes and scheduler is not None:
        raise InputError("--processes is for local runs; with --scheduler the workers decide")
    if report_only:
        STUDY.read(folder)  # so that a mistyped folder is refused, not made
    sizes = dict(zip(SIZES, (customers, periods, vehicles, products), strict=True))
    options = {
        "methods": None if methods is None else [name.strip() for name in methods.split(",")],
        "named": parse_named(setting) if setting else None,
        "seeds": seeds,
        "time_limit": time_limit,
        "generations": generations,
        "exact_time_limit": exact_time_limit,
        "formulation": formulation,
    }
    chosen = {size: _numbers(size, text) for size, text in _given(sizes).items()}
    _establish(folder, files or [], preset, chosen, copies, _given(options))

    study = read_study(folder)
    if not (report_only or study.finished):
        with stop_on_interrupt() as stop, progress(LOG_EVERY_SECONDS) as report:

            def show(study: Study) -> None:
                report(progress_line(study, processes or available_cores()), study.share_done)

            study = run_study(
                folder,
                processes=processes,
                scheduler=scheduler,
                on_progress=show,
                should_stop=stop.is_set,
            )
    say(_report(study))
    if out:
        out = write_result(out, _WRITERS[out.suffix.lower()](study))
        say(f"\nWrote the results to {out}")
    end_batch("study", study.failures(), study.finished or report_only)


def _establish(
    folder: Path,
    files: list[Path],
    preset: str | None,
    sizes: dict[str, list[int]],
    copies: int | None,
    options: dict[str, Any],
) -> None:
    """What is not given comes from the preset, or when resuming without one from the folder."""
    if preset is not None and preset not in PRESETS:
        raise InputError(f"--preset must be {' or '.join(PRESETS)} (got {quoted(preset)})")
    base = PRESETS[preset or ("claim" if "named" in options else "quick")]
    subset = bool(sizes) or copies is not None
    if files and subset:
        raise InputError("give your own files or a subset of Table 1, not both")
    resuming = STUDY.is_in(folder) and preset is None
    settings = dict(vars(STUDY.read(folder)) if resuming else base.settings)
    settings["methods"] = [each for each in settings["methods"] if each in STUDY_METHODS]
    instances: StudyInstances = {}
    if files:
        instances = own([load(file) for file in files])
    elif subset or not resuming:
        instances = table_1(base.sizes | sizes, base.copies if copies is None else copies)
    if instances:
        settings["instances"] = tuple(instances)
    if "generations" in options:
        settings["time_limit"] = None
    establish(folder, make_design(settings | options), instances)


def _given(options: dict[str, Any]) -> dict[str, Any]:
    return {name: value for name, value in options.items() if value is not None}


def _numbers(size: str, text: str) -> list[int]:
    try:
        return [int(number) for number in text.split(",")]
    except ValueError:
        raise InputError(f"--{size} takes whole numbers and commas (got {quoted(text)})") from None


def _report(study: Study) -> str:
    about = study_tables.description(study.design) + study_tables.named_lines(study.design)
    about.append(f"{progress_line(study)}.")
    parts = ["\n".join(about + [f"Machine: {machine}" for machine in study.machines()])]
    if not study.progress()[0]:
        return parts[0]
    parts += [markdown_table(study_tables.methods_table(study)), study_tables.MEANS_NOTE]
    if EXACT in study.design.methods:
        parts += [
            study_tables.bounds_sentence(study),
            markdown_table(study_tables.sizes_table(study)),
        ]
    if pairs := study_tables.paired_table(study):
        readings = [f"{pair}. t-test: {t} Wilcoxon: {w}" for pair, *_, t, w in pairs[1:]]
        figures = markdown_table([row[:-2] for row in pairs])
        parts += ["Paired tests on each instance's mean cost:", figures]
        parts += ["\n".join(readings)]
    return "\n\n".join(parts)
