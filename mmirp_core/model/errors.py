"""The library's refusals, and what is wrong with an input."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass

FieldPath = tuple[str | int, ...]

MOST_LISTED = 200


@dataclass(frozen=True)
class Fault:
    """One thing wrong with the input."""

    problem: str
    where: str = ""  # in the user's terms: customer "Mill", demand of "A", period 2
    path: FieldPath = ()  # the same place in the JSON form: ("customers", 0, "demand", "A", 1)

    def __str__(self) -> str:
        return f"{self.where}: {self.problem}" if self.where else self.problem


class MmirpError(Exception):
    """A refusal whose text is written for the user."""


class InputError(MmirpError):
    """A file or a setting is wrong. `faults` holds everything that was found."""

    def __init__(self, faults: str | Iterable[Fault]) -> None:
        self.faults = (Fault(faults),) if isinstance(faults, str) else tuple(faults)
        super().__init__(self.faults)

    def __str__(self) -> str:
        if len(self.faults) == 1:
            return str(self.faults[0])
        return bullet_list(f"{len(self.faults)} faults", [str(fault) for fault in self.faults])


@contextmanager
def faults_of(place: str) -> Iterator[None]:
    """Begin each fault that is raised inside with where it lies."""
    try:
        yield
    except InputError as error:
        raise InputError(Fault(str(fault), place) for fault in error.faults) from None


def bullet_list(headline: str, lines: list[str]) -> str:
    shown = [f"- {line}" for line in lines[:MOST_LISTED]]
    if len(lines) > MOST_LISTED:
        shown.append(f"- and {len(lines) - MOST_LISTED:,} more")
    return "\n".join([f"{headline}:", *shown])
