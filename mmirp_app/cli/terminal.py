"""Printing, such that users' text stays text on any terminal, and Ctrl-C."""

import contextlib
import os
import re
import signal
import sys
import tempfile
import threading
import time
from collections.abc import Iterator
from pathlib import Path
from typing import TextIO

from mmirp_app.present.labels import with_unit
from mmirp_core import Evaluation, InputError, Instance
from mmirp_core.formats.exports.rows import Rows
from mmirp_core.formats.files import write_atomically
from mmirp_core.model.shortage import shown_cost

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def write_result(out: Path, content: bytes) -> Path:
    """Where it went. Long work is not lost because `out` has been opened in Excel, say."""
    try:
        write_atomically(out, content)
        return out
    except InputError as error:
        name = f"{out.stem}-{time.strftime('%Y%m%d-%H%M%S')}{out.suffix}"
        for other in (out.parent / name, Path(tempfile.gettempdir()) / name):
            with contextlib.suppress(InputError):
                if not os.path.lexists(other):
                    write_atomically(other, content)
                    complain(f"Warning: {error}\nThe result is kept as {other} instead.")
                    return other
        raise


def cost_table(instance: Instance, evaluation: Evaluation) -> str:
    parts = shown_cost(instance, evaluation).to_dict()
    return "\n".join(
        f"  {part:<10}{value:>18,.4f} {instance.currency}".rstrip() for part, value in parts.items()
    )


def markdown_table(table: Rows, instance: Instance | None = None) -> str:
    def cell(column: str, value: object) -> str:
        if isinstance(value, float):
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
