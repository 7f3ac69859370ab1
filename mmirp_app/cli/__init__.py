"""The `mmirp` command. Exit status: 0 done, 2 bad input or usage, 3 no valid plan, 4 unfinished."""

import sys

import typer

from mmirp_app.cli import (
    converting,
    dashboard,
    experiments,
    exporting,
    forecasting,
    instances,
    replanning,
    roads,
    solving,
    stress,
    what_if,
    workspace,
)
from mmirp_app.cli.terminal import complain
from mmirp_core import MmirpError, NoPlanError

BAD_INPUT, NO_PLAN = 2, 3

commands = typer.Typer(
    help="Inventory routing: who is visited when, with how much and on which route.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
)
commands.command("app")(dashboard.app)
commands.command("samples")(instances.samples)
commands.command("generate")(instances.generate)
commands.command("solve")(solving.solve)
commands.command("replan")(replanning.replan)
commands.command("export")(exporting.export)
commands.command("model")(exporting.model)
commands.command("check")(instances.check)
commands.command("scenarios")(what_if.scenarios)
commands.command("sweep")(what_if.sweep)
commands.command("stress")(stress.stress)
commands.command("forecast")(forecasting.forecast)
commands.command("backtest")(forecasting.backtest)
commands.command("experiment")(experiments.experiment)
commands.command("convert")(converting.convert)
commands.command("roads")(roads.roads)
commands.command("template")(converting.template)
commands.add_typer(workspace.commands, name="workspace")


def main(arguments: list[str] | None = None) -> None:
    try:
        commands(arguments, prog_name="mmirp")
    except MmirpError as error:
        complain("\n".join([str(error), *getattr(error, "__notes__", ())]))
        sys.exit(NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT)
