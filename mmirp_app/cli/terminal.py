"""Printing, such that users' text stays text on any terminal, and Ctrl-C."""

import contextlib
import os
import re
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import TextIO

from mmirp_app.present.later import left_for_later, unit_cost
from mmirp_app.present.shortage import shortage_text
from mmirp_core import Evaluation, InputError, Instance
from mmirp_core.io.exports.rows import Rows
from mmirp_core.io.files import write_together
from mmirp_core.io.labels import quantity, with_unit
from mmirp_core.model.shortage import shown_cost

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def write_result(out: Path, content: bytes) -> Path:
    return write_results({out: content})[out]


def write_results(files: Mapping[Path, bytes]) -> dict[Path, Path]:
    """Where each went. Long work is not lost because one has been opened in Excel, say.

    They belong together, so then all of them get another name.
    """
    try:
        write_together(files)
        return {out: out for out in files}
    except InputError as error:
        stamp = time.strftime("%Y%m%d-%H%M%S")
        beside = {out: out.parent / f"{out.stem}-{stamp}{out.suffix}" for out in files}
        away = {out: Path(tempfile.gettempdir(), other.name) for out, other in beside.items()}
        for others in (beside, away):
            if len({path for path in others.values() if not os.path.lexists(path)}) == len(files):
                with contextlib.suppress(InputError):
                    write_together({others[out]: content for out, content in files.items()})
                    kept = " and ".join(map(str, others.values()))
                    complain(f"Warning: {error}\nThe result is kept as {kept} instead.")
                    return others
        raise


def cost_table(instance: Instance, evaluation: Evaluation) -> str:
    """With what the plan gives up, as its cost means little without that."""
    parts = shown_cost(instance, evaluation).to_dict()
    lines = [
        f"  {part:<10}{value:>18,.4f} {instance.currency}".rstrip() for part, value in parts.items()
    ]
    if left := left_for_later(instance, evaluation):
        lines += [f"{label}: {cost}." for label, cost in unit_cost(instance, evaluation).items()]
        lines.append(left)
    return "\n".join(filter(None, [*lines, shortage_text(instance, evaluation)]))


def markdown_table(table: Rows, instance: Instance | None = None) -> str:
    def cell(column: str, value: object) -> str:
        if isinstance(value, float):
            if column == "Cost per unit":
                return quantity(value)
            return f"{value:.2g}" if column.endswith(" p") else f"{value:z,.2f}"
        return "" if value is None else str(value)

    lines = [list(map(cell, table[0], row)) for row in table]
    lines[0] = [with_unit(heading, instance) for heading in lines[0]]
    widths = [max(3, *map(len, column)) for column in zip(*lines, strict=True)]
    lines.insert(1, ["-" * width for width in widths])
    return "\n".join(f"| {' | '.join(map(str.rjust, line, widths))} |" for line in lines)


@contextlib.contextmanager
def stop_on_interrupt() -> Iterator[threading.Event]:
    stop = threading.Event()
    numbers = (signal.SIGINT, signal.SIGTERM)
    before = [signal.signal(number, lambda *_: stop.set()) for number in numbers]
    try:
        yield stop
    finally:
        for number, handler in zip(numbers, before, strict=True):
            signal.signal(number, handler)


def _write(text: str, stream: TextIO) -> None:
    visible = _CONTROL.sub(lambda match: f"\\x{ord(match[0]):02x}", text)
    encoding = stream.encoding or "utf-8"
    print(visible.encode(encoding, "backslashreplace").decode(encoding), file=stream)
