"""A formulation as a file for other solvers."""

import tempfile
from contextlib import chdir
from functools import partial
from pathlib import Path
from typing import Literal

import highspy

from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance
from mmirp_core.processes.child import Child
from mmirp_core.solvers.exact.engine import highs_model, quiet_highs
from mmirp_core.solvers.exact.model import limits, names
from mmirp_core.solvers.exact.paper import Paper
from mmirp_core.solvers.exact.size import check_size
from mmirp_core.solvers.exact.strong import Strong
from mmirp_core.solvers.settings import check_rules, make_settings


def model_file(instance: Instance, formulation: str, kind: Literal["mps", "lp"]) -> bytes:
    """The complete model, whose optimum is the cheapest plan's cost. InputError if too large."""
    if kind not in ("mps", "lp"):
        raise InputError("a model is written as mps or lp")
    check_size(instance, formulation)
    check_rules(
        instance.rules, "exact", make_settings("exact", params={"formulation": formulation}).params
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / f"model.{kind}"
        if folder.isascii():
            _write(instance, formulation, path)
        else:  # HiGHS cannot open such a path on Windows, and all threads share a working folder
            child = Child()
            child.call(partial(_write_from_within, instance, formulation, path))
            done = child.hear(None)
            child.kill()
            if done.failure:
                raise InputError(done.failure)
        return path.read_bytes().replace(b"\nsemi\nend", b"\nend")  # an empty section


def _write_from_within(instance: Instance, formulation: str, path: Path) -> None:
    with chdir(path.parent):
        _write(instance, formulation, Path(path.name))


def _write(instance: Instance, formulation: str, path: Path) -> None:
    built = Paper(instance) if formulation == "paper" else Strong(instance)
    if isinstance(built, Strong):
        built.complete()
    model = built.model
    columns, rows = limits(model.column_blocks), limits(model.row_blocks)
    lp = highs_model(model.cost, columns, rows, model.matrix(), model.integer)
    lp.model_name_ = f"mmirp_{formulation}"
    lp.col_names_, lp.row_names_ = list(names(model.column_blocks)), list(names(model.row_blocks))
    highs = quiet_highs(small_matrix_value=1e-12)
    if highspy.HighsStatus.kError in (highs.passModel(lp), highs.writeModel(str(path))):
        raise InputError("the model cannot be written: its numbers span too wide a range")
