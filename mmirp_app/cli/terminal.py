"""Printing, such that users' text stays text on any terminal, and Ctrl-C."""

import contextlib
import re
import signal
import sys
import threading
from collections.abc import Iterator
from typing import TextIO

from mmirp_core import Evaluation
from mmirp_core.formats.exports.rows import Rows

_CONTROL = re.compile(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def say(text: str) -> None:
    _write(text, sys.stdout)


def complain(text: str) -> None:
    _write(text, sys.stderr)


def cost_table(evaluation: Evaluation) -> str:
    parts = evaluation.cost.to_dict()
    return "\n".join(f"  {part:<10}{value:>18,.4f}" for part, value in parts.items())


def markdown_table(table: Rows) -> str:
    def cell(column: str, value: object) -> str:
        if isinstance(value, float):
            return f"{value:.2g}" if column.endswith(" p") else f"{value:z,.2f}"
        return "" if value is None else str(value)

    lines = [list(map(cell, table[0], row)) for row in table]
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
