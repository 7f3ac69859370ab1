"""`mmirp workspace export` and `mmirp workspace import`."""

from pathlib import Path
from typing import Annotated

import typer

from mmirp_app.cli.terminal import complain, say
from mmirp_core.io.files import check_writable, format_suffix, read_bytes, write_atomically
from mmirp_core.io.labels import counted

commands = typer.Typer(
    help="Move the dashboard's runs, scenarios and studies as one file.",
    no_args_is_help=True,
    rich_markup_mode=None,
)


# Each imports what it needs itself, so that the other commands start quickly.
@commands.command("export")
def export(
    out: Annotated[Path, typer.Argument(help="The .zip file to write.")],
    everything: Annotated[
        bool, typer.Option("--all", help="A backup: also unsolved instances and Import's choices.")
    ] = False,
) -> None:
    """Write the dashboard's runs, scenarios, sweeps and studies to one file."""
    from mmirp_core.store.database import Store, data_folder
    from mmirp_core.store.workspace.exporting import export_workspace, unsolved

    format_suffix(out, [".zip"], ".zip")
    check_writable(out)
    left_out: list[str] = []
    store = Store(data_folder())
    write_atomically(out, export_workspace(store, left_out, everything))
    for each in left_out:
        complain(f"Left out {each}")
    say(f"Wrote {out}")
    if not everything and (count := len(unsolved(store))):
        say(f"It leaves out {counted(count, 'instance')} with no run. For a backup, give --all.")


@commands.command("import")
def merge(file: Annotated[Path, typer.Argument(help="An exported workspace.")]) -> None:
    """Add a file's content to the dashboard's. Nothing is overwritten."""
    from mmirp_core.store.database import Store, data_folder
    from mmirp_core.store.workspace.documents import MOST_BYTES
    from mmirp_core.store.workspace.importing import import_workspace

    content = read_bytes(file, MOST_BYTES)
    imported = import_workspace(Store(data_folder()), content, file.name)
    say("\n".join([imported.summary, *imported.notes]))
