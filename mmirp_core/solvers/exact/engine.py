"""A model in HiGHS, rescaled so that fixed tolerances mean the same whatever the user's units."""

from typing import Any

import highspy
import numpy as np
from scipy import sparse

from mmirp_core.model.arrays import Flags, Floats, Ints
from mmirp_core.solvers.exact.model import Model, limits

Status = highspy.HighsModelStatus
COMFORTABLE = (1.0, 2.0**14)  # the range in which a column or a row is left as it is
TYPICAL_COST = 1_000
LARGEST_WHOLE = 1e7  # HiGHS cannot be trusted to branch on larger numbers


def quiet_highs(**options: Any) -> highspy.Highs:
    highs = highspy.Highs()
    for name, value in {"output_flag": False, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def highs_model(
    cost: Floats,
    columns: tuple[Floats, Floats],
    rows: tuple[Floats, Floats],
    matrix: sparse.csr_array,
    integer: Flags,
) -> highspy.HighsLp:
    lp = highspy.HighsLp()
    lp.num_row_, lp.num_col_ = matrix.shape
    lp.col_cost_ = cost
    lp.col_lower_, lp.col_upper_ = columns
    lp.row_lower_, lp.row_upper_ = rows
    entries = lp.a_matrix_
    entries.format_ = highspy.MatrixFormat.kRowwise
    entries.start_, entries.index_, entries.value_ = matrix.indptr, matrix.indices, matrix.data
    if integer.any():
        kinds = highspy.HighsVarType.kContinuous, highspy.HighsVarType.kInteger
        lp.integrality_ = [kinds[each] for each in integer.tolist()]
    return lp


class Engine:
    """Everything goes in and comes out in the model's own units."""

    def __init__(self, model: Model, guess: float, relaxed: bool = False, **options: Any) -> None:
        """`guess` is of the size of the optimum, or 0 if that is unknown."""
        lower, upper = limits(model.column_blocks)
        integer = model.integer & (upper <= LARGEST_WHOLE)
        self._unit = np.where(integer, 1, _unit(upper))
        guess = guess or model.cost.max() or TYPICAL_COST
        self.money = float(2 ** np.round(np.log2(guess / TYPICAL_COST)))
        matrix, self._row_unit = self._scaled(model.matrix())
        least, most = limits(model.row_blocks)
        self.highs = quiet_highs(**options)
        self.highs.passModel(
            highs_model(
                model.cost * self._unit / self.money,
                (lower / self._unit, upper / self._unit),
                (least / self._row_unit, most / self._row_unit),
                matrix,
                integer & (not relaxed),
            )
        )

    def run(self) -> highspy.HighsModelStatus:
        self.highs.run()
        return self.highs.getModelStatus()

    @property
    def objective(self) -> float:
        return float(self.highs.getInfo().objective_function_value * self.money)

    def values(self, scaled: Any = None) -> Floats:
        """The solution in hand, or one that a callback was given."""
        return (
            np.array(self.highs.getSolution().col_value if scaled is None else scaled) * self._unit
        )

    def add_rows(self, matrix: sparse.csr_array, lower: Floats) -> None:
        matrix, unit = self._scaled(matrix)
        upper = np.full(len(lower), np.inf)
        self.highs.addRows(
            len(lower), lower / unit, upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        )

    def duals(self) -> Floats:
        """The price of each row, if none has been added."""
        return np.array(self.highs.getSolution().row_dual) * self.money / self._row_unit

    def add_columns(self, cost: Floats, matrix: sparse.csr_array) -> None:
        """Each is a row of `matrix`, and at least 0."""
        matrix = sparse.csr_array(matrix @ sparse.diags_array(1 / self._row_unit))
        self._unit = np.append(self._unit, np.ones(len(cost)))
        sides = np.zeros(len(cost)), np.full(len(cost), np.inf)
        entries = matrix.nnz, matrix.indptr, matrix.indices, matrix.data
        self.highs.addCols(len(cost), cost / self.money, *sides, *entries)

    def fix(self, columns: Ints, values: Floats) -> None:
        self.limit(columns, values, values)

    def limit(self, columns: Ints, lower: Floats, upper: Floats) -> None:
        unit = self._unit[columns]
        self.highs.changeColsBounds(
            len(columns), columns.astype(np.int32), lower / unit, upper / unit
        )

    def start_from(self, values: Floats) -> None:
        solution = highspy.HighsSolution()
        solution.col_value = values / self._unit
        self.highs.setSolution(solution)

    def _scaled(self, matrix: sparse.csr_array) -> tuple[sparse.csr_array, Floats]:
        matrix = matrix @ sparse.diags_array(self._unit[: matrix.shape[1]])
        unit = _unit(abs(matrix).max(axis=1).toarray())
        return sparse.csr_array(sparse.diags_array(1 / unit) @ matrix), unit


def _unit(size: Floats) -> Floats:
    """The power of two, exact in floating point, that brings each size into comfort."""
    size = np.where(size > 1e-9, size, 1)
    return np.exp2(np.log2(size / np.clip(size, *COMFORTABLE)).round())
