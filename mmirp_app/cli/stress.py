"""`mmirp stress`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.exporting import EXTENSIONS, ValidPlanFile, checked_destination
from mmirp_app.cli.instances import (
    InstanceFile,
    check_destinations,
    check_suffix,
    load,
    load_plan,
    summary,
)
from mmirp_app.cli.progress import all_or_nothing
from mmirp_app.cli.terminal import complain, markdown_table, say, write_results
from mmirp_app.cli.what_if import TABLES, Generations, Seconds, Workers
from mmirp_app.present import risk_tables
from mmirp_app.present.risk_tables import percent
from mmirp_core import Effort, InputError, Instance, evaluate
from mmirp_core.cases.outcome import money_of
from mmirp_core.cases.risk.protection import Protection, meaning, protect
from mmirp_core.io.labels import money, quantity
from mmirp_core.io.sheets.write.writer import instance_writer
from mmirp_core.io.table_files import csv_bytes
from mmirp_core.model.errors import bullet_list
from mmirp_core.planning.risk.buffers import check_level
from mmirp_core.planning.risk.demand import Uncertainty
from mmirp_core.planning.risk.simulation import Exposure, simulate
from mmirp_core.processes.worker import StoppedError

MOST_PRINTED = 10
_DEFAULT = Uncertainty()


def stress(
    file: InstanceFile,
    plan: ValidPlanFile,
    distribution: Annotated[str, typer.Option(help="gamma or poisson.")] = _DEFAULT.distribution,
    spread: Annotated[
        float | None,
        typer.Option(
            help="For gamma: the standard deviation, in percent of the forecast. "
            f"{_DEFAULT.spread:g} by default."
        ),
    ] = None,
    paths: int = _DEFAULT.paths,
    seed: int = _DEFAULT.seed,
    out: Annotated[
        Path | None, typer.Option(help="Write every table as .xlsx, or the customers' as .csv.")
    ] = None,
    level: Annotated[
        float | None,
        typer.Option(
            "--protect",
            metavar="LEVEL",
            help="Add buffer stock for this level in percent, such as 95.",
        ),
    ] = None,
    time_limit: Seconds = None,
    generations: Generations = None,
    workers: Workers = None,
    out_plan: Annotated[
        Path | None, typer.Option(help=f"Write the protected plan. By extension: {EXTENSIONS}.")
    ] = None,
    out_instance: Annotated[
        Path | None, typer.Option(help="Write the instance with the buffers as safety stock.")
    ] = None,
) -> None:
    """Simulate a plan under uncertain demand, and protect it with buffer stock."""
    if spread is not None and distribution == "poisson":
        raise InputError("--spread is for gamma: a Poisson variance equals its mean")
    spread = _DEFAULT.spread if spread is None else spread
    uncertainty = Uncertainty.of(distribution=distribution, spread=spread, paths=paths, seed=seed)
    if level is not None:
        check_level(level)
    elif any(each is not None for each in (out_plan, out_instance, time_limit, generations)):
        raise InputError("--out-plan, --out-instance and a search's limits need --protect")
    effort = Effort.of(time_limit, generations)
    check_destinations([file, plan], out, out_plan, out_instance)
    if out:
        check_suffix(out, TABLES)
    if out_instance:
        instance_writer(out_instance)
    instance = load(file)
    export = checked_destination(file, instance, out_plan) if out_plan else None
    given = load_plan(instance, plan).plan
    if broken := evaluate(instance, given).violations:
        lines = [each.worded(instance) for each in broken]
        complain(bullet_list("The plan is not valid even for the forecast", lines))
        raise typer.Exit(3)

    with all_or_nothing() as stop:

        def report(doing: str, share: float) -> None:
            if stop.is_set():
                raise StoppedError

        exposure, protection = simulate(instance, given, uncertainty, report=report), None
        _say_exposure(instance, exposure)
        if level is not None:
            protection = protect(
                instance,
                given,
                uncertainty,
                level,
                effort,
                workers=workers,
                should_stop=stop.is_set,
                report=report,
            )

    files: dict[Path, bytes] = {}
    if protection:
        _say_protection(instance, protection)
        buffered = protection.instance(instance)
        if out_plan and export:
            files[out_plan] = export.content(buffered, protection.plans.ruled)
        if out_instance:
            files[out_instance] = instance_writer(out_instance)(buffered)
    if out and out.suffix.lower() == ".csv":
        last = protection.after if protection else exposure
        files[out] = csv_bytes(risk_tables.customer_rows(instance, last, protection))
    elif out:
        files[out] = risk_tables.risk_workbook(instance, exposure, protection)
    for path in write_results(files).values():
        say(f"Wrote {path}")


def _say_exposure(instance: Instance, exposure: Exposure) -> None:
    asked = exposure.uncertainty
    say(
        f"{summary(instance)}: {asked.paths:,} trials, random draw "
        f"{asked.seed}.\n{asked.worded()}\n"
    )
    say(
        f"{len(risk_tables.at_risk(exposure)):,} of {len(instance.customers):,} customers run a "
        f"risk above {risk_tables.REAL_RISK:.0%}. {risk_tables.who_is_at_risk(instance, exposure)}"
    )
    margin = quantity(100 * exposure.fill_margin, 2)
    say(
        f"The fill rate is {percent(exposure.fill_rate())} (±{margin} "
        f"points at 95% confidence). A customer's risk of running out in a period is "
        f"{percent(exposure.mean_risk())} on average, and at most {percent(exposure.risk.max())}."
    )
    for rows in (
        risk_tables.period_rows(instance, exposure),
        risk_tables.customer_rows(instance, exposure)[: MOST_PRINTED + 1],
    ):
        say(f"\n{markdown_table(rows, instance)}")
    if len(instance.customers) > MOST_PRINTED:
        say(f"These are the {MOST_PRINTED} customers most at risk. --out writes every one.")


def _say_protection(instance: Instance, protection: Protection) -> None:
    plans, before, after = protection.plans, protection.before, protection.after
    free, cost = (money_of(instance, each) for each in (plans.free, plans.ruled))
    say(f"\n{meaning(protection.level)}")
    if protection.misses:
        say(bullet_list(protection.verdict()[:-1], risk_tables.miss_lines(instance, protection)))
    else:
        say(protection.verdict())
    say(
        f"The buffers cost {money(cost - free, instance)}: the best plan found costs "
        f"{money(cost, instance)} with them and {money(free, instance)} without. "
        f"The fill rate goes from {percent(before.fill_rate())} to "
        f"{percent(after.fill_rate())}, and the highest risk from {percent(before.risk.max())} to "
        f"{percent(after.risk.max())}."
    )
