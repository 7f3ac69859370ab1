"""A user's function as an operator. It works on copies, and what it returns is checked."""

import reprlib
from collections.abc import Callable, Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.random import Generator

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.solvers.maga.chromosome import Chromosome
from mmirp_core.solvers.maga.operators.crossover import Pair
from mmirp_core.solvers.maga.operators.survival import Members

CALLS = {
    "selection": "(fitness, rng)",
    "crossover": "(first, second, rng)",
    "mutation": "(parent, rng)",
    "survival": "(parents, children, size, rng)",
}


class Own:
    """Has a method for each kind of operator, which keeps that kind's protocol."""

    def __init__(self, kind: str, function: Callable[..., Any]) -> None:
        self._function, self._arguments = function, CALLS[kind]
        named = getattr(function, "func", function)  # of a partial
        self._title = f'the {kind} operator "{getattr(named, "__name__", type(named).__name__)}"'

    def selection(self, fitness: Floats, rng: Generator) -> int:
        place = self._call(fitness.copy(), rng)
        whole = isinstance(place, int | np.integer) and not isinstance(place, bool)
        if not (whole and 0 <= place < len(fitness)):
            raise self._wrong(
                f"a member's place, a whole number from 0 to {len(fitness) - 1}", place
            )
        return int(place)

    def crossover(self, first: Chromosome, second: Chromosome, rng: Generator) -> Pair:
        pair = self._call(first.copy(), second.copy(), rng)
        stacked = isinstance(pair, np.ndarray) and pair.ndim == 3
        if not ((stacked or isinstance(pair, tuple | list)) and len(pair) == 2):
            raise self._wrong("two matrices", pair)
        return self._matrix(pair[0], first.shape), self._matrix(pair[1], first.shape)

    def mutation(self, parent: Chromosome, rng: Generator) -> Chromosome:
        return self._matrix(self._call(parent.copy(), rng), parent.shape)

    def survival(self, parents: Members, children: Members, size: int, rng: Generator) -> Members:
        members = parents + children
        lent = [
            replace(m, chromosome=m.chromosome.copy(), routings=[], parents=()) for m in members
        ]
        chosen = self._call(lent[: len(parents)], lent[len(parents) :], size, rng)
        listed = list(chosen) if np.iterable(chosen) else []
        real = dict(zip(map(id, lent), members, strict=True))
        if not (1 <= len(listed) <= size and all(id(each) in real for each in listed)):
            raise self._wrong(f"a list of 1 to {size} of the members that it was given", chosen)
        return [real[id(each)] for each in listed]

    def _call(self, *arguments: object) -> Any:
        try:
            answer = self._function(*arguments)
            return list(answer) if isinstance(answer, Iterator) else answer
        except Exception as error:
            raise InputError(
                f"{self._title}, called with {self._arguments}, raised "
                f"{type(error).__name__}: {error}"
            ) from error

    def _matrix(self, answer: Any, shape: tuple[int, ...]) -> Chromosome:
        wanted = f"a matrix of {shape[0]} customers × {shape[1]} periods"
        try:
            matrix = np.array(answer)
        except (TypeError, ValueError):  # such as rows of unequal lengths
            raise self._wrong(wanted, answer) from None
        if matrix.shape != shape:
            raise self._wrong(wanted, answer)
        if odd := [cell for cell in matrix.ravel().tolist() if not _is_bit(cell)]:
            raise self._wrong("cells that are True or False, or 1 or 0", odd[0])
        return matrix.astype(bool)

    def _wrong(self, wanted: str, answer: object) -> InputError:
        got = reprlib.repr(answer)
        if isinstance(answer, np.ndarray):
            got = f"an array of shape {answer.shape}"
        elif isinstance(answer, list | tuple):
            kinds = " and ".join(sorted({type(each).__name__ for each in answer}))
            got = f"a {type(answer).__name__} of {len(answer)} {kinds}".rstrip()
        return InputError(f"{self._title} must return {wanted} (got {got})")


def _is_bit(cell: object) -> bool:
    return isinstance(cell, int | float) and cell in (0, 1)
