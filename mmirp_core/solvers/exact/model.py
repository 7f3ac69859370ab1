"""A mixed-integer model, built in blocks of columns and rows."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from mmirp_core.model.arrays import Floats, Ints


class Block(NamedTuple):
    name: str  # with a {} for each label
    labels: Sequence[Ints]
    lower: Floats
    upper: Floats


class Model:
    """Minimises. A block has the shape that its labels broadcast to, and returns its indices."""

    def __init__(self) -> None:
        self.column_blocks: list[Block] = []
        self.row_blocks: list[Block] = []
        self.cost = np.zeros(0)
        self.integer = np.zeros(0, dtype=bool)
        self.height = 0
        self._entries: list[list[np.ndarray]] = []

    def columns(
        self,
        name: str,
        *labels: ArrayLike,
        upper: ArrayLike,
        lower: ArrayLike = 0,
        cost: ArrayLike = 0,
        integer: ArrayLike = False,
    ) -> Ints:
        block, indices = _block(name, labels, lower, upper, len(self.cost))
        self.column_blocks.append(block)
        self.cost = np.append(self.cost, np.broadcast_to(cost, indices.shape))
        self.integer = np.append(self.integer, np.broadcast_to(integer, indices.shape))
        return indices

    def rows(
        self, name: str, *labels: ArrayLike, lower: ArrayLike = -np.inf, upper: ArrayLike = np.inf
    ) -> Ints:
        block, indices = _block(name, labels, lower, upper, self.height)
        self.row_blocks.append(block)
        self.height += indices.size
        return indices

    def equations(self, name: str, *labels: ArrayLike, value: ArrayLike = 0) -> Ints:
        return self.rows(name, *labels, lower=value, upper=value)

    def put(self, rows: ArrayLike, columns: ArrayLike, values: ArrayLike = 1.0) -> None:
        """Add coefficients. The three broadcast together, and repeats are summed."""
        self._entries.append([part.ravel() for part in np.broadcast_arrays(rows, columns, values)])

    def matrix(self) -> sparse.csr_array:
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csr_array((values, (rows, columns)), shape=(self.height, len(self.cost)))
        matrix.eliminate_zeros()
        return matrix


def limits(blocks: Sequence[Block]) -> tuple[Floats, Floats]:
    return np.concatenate([b.lower for b in blocks]), np.concatenate([b.upper for b in blocks])


def names(blocks: Sequence[Block]) -> Iterator[str]:
    for block in blocks:
        yield from map(block.name.format, *(label.ravel().tolist() for label in block.labels))


def _block(
    name: str, labels: Sequence[ArrayLike], lower: ArrayLike, upper: ArrayLike, first: int
) -> tuple[Block, Ints]:
    spread = np.broadcast_arrays(*labels)
    shape = spread[0].shape
    least, most = (np.broadcast_to(side, shape).astype(float).ravel() for side in (lower, upper))
    return Block(name, spread, least, most), first + np.arange(len(least)).reshape(shape)
