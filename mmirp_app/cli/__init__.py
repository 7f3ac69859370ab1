"""The `mmirp` command. Exit status: 0 done, 2 bad input or usage, 3 no valid plan, 4 unfinished."""

import atexit
import gc
import importlib
import sys
from collections.abc import Iterable

import typer

from mmirp_app.cli.flags import error_text
from mmirp_app.cli.terminal import complain
from mmirp_core import MmirpError, NoPlanError

BAD_INPUT, NO_PLAN = 2, 3
MODULES = {  # each command is the function of its name in this module
    "app": "dashboard",
    "samples": "instances",
    "generate": "instances",
    "solve": "solving",
    "replan": "replanning",
    "export": "exporting",
    "model": "exporting",
    "check": "instances",
    "scenarios": "what_if",
    "sweep": "what_if",
    "costs": "costs",
    "season": "what_if",
    "stress": "stress",
    "forecast": "forecasting",
    "backtest": "forecasting",
    "experiment": "experiments",
    "convert": "converting",
    "roads": "roads",
    "template": "converting",
    "workspace": "workspace",  # a group, in the module's `commands`
}


def commands(names: Iterable[str] = MODULES) -> typer.Typer:
    """Only these are imported, so that no command waits for another's libraries."""
    group = typer.Typer(
        help="Inventory routing: who is visited when, with how much and on which route.",
        callback=lambda: None,  # or a lone command would lose its name
        no_args_is_help=True,
        add_completion=False,
        pretty_exceptions_enable=False,
        rich_markup_mode=None,
    )
    for name in names:
        module = importlib.import_module(f"{__name__}.{MODULES[name]}")
        if hasattr(module, "commands"):
            group.add_typer(module.commands, name=name)
        else:
            group.command(name)(getattr(module, name))
    return group


def main(arguments: list[str] | None = None) -> None:
    atexit.register(gc.freeze)  # or Python's last collections go through all that numba has made
    asked = (sys.argv[1:] if arguments is None else arguments)[:1]
    try:
        commands(MODULES.keys() & asked or MODULES)(arguments, prog_name="mmirp")
    except MmirpError as error:
        complain("\n".join([error_text(error), *getattr(error, "__notes__", ())]))
        sys.exit(NO_PLAN if isinstance(error, NoPlanError) else BAD_INPUT)
