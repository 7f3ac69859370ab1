"""How long work shows its progress, and how it ends when it is stopped."""

import math
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager

import typer
from rich.console import Console
from rich.progress import BarColumn, Progress, TextColumn, TimeElapsedColumn

from mmirp_app.cli.terminal import complain, stop_on_interrupt
from mmirp_core.model.errors import bullet_list
from mmirp_core.processes.worker import Report, StoppedError

UNFINISHED = 4


@contextmanager
def progress(log_every: float | None = 0) -> Iterator[Report]:
    """A bar on a terminal. A log gets a line for each new step, at most one in so many seconds."""
    console, said, said_at = Console(stderr=True), set(), -math.inf
    columns = BarColumn(), TimeElapsedColumn(), TextColumn("{task.description}")
    with Progress(
        *columns, console=console, transient=True, disable=not console.is_terminal
    ) as bar:
        task = bar.add_task("Starting", total=1)

        def report(doing: str, share: float) -> None:
            nonlocal said_at
            bar.update(task, completed=share, description=doing)
            due = log_every is not None and time.monotonic() >= said_at + log_every
            if due and not console.is_terminal and doing not in said:
                said.add(doing)
                said_at = time.monotonic()
                complain(doing)

        yield report


@contextmanager
def all_or_nothing() -> Iterator[threading.Event]:
    """As `stop_on_interrupt`, for work that has no result if it raises StoppedError."""
    with stop_on_interrupt() as stop:
        try:
            yield stop
        except StoppedError:
            complain("Stopped. Nothing was written.")
            raise typer.Exit(UNFINISHED) from None


def end_batch(noun: str, failures: list[str], finished: bool) -> None:
    """Of a study or a sweep."""
    if failures:
        complain(bullet_list("Failed runs", failures))
    if not finished:
        complain(f"The {noun} is unfinished. The same command resumes it, and retries what failed.")
        raise typer.Exit(UNFINISHED)
