"""The example notebooks run, and ship with no outputs."""

import ast
import json

import pytest

from tests.support import ROOT


def code_of(name):
    cells = json.loads((ROOT / f"docs/{name}.ipynb").read_text(encoding="utf-8"))["cells"]
    return [cell for cell in cells if cell["cell_type"] == "code"]


def run(name):
    """Each cell must show something. Returns the notebook's variables."""
    names = {}
    for cell in code_of(name):
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), cell["id"], "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        assert shown.to_json() if hasattr(shown, "layout") else shown._repr_html_()
    return names


@pytest.mark.parametrize("name", ["example", "own-operator"])
def test_no_output_is_stored(name):
    assert not any(cell["outputs"] or cell["execution_count"] for cell in code_of(name))


def test_an_own_operator_races_the_papers_from_the_same_first_populations():
    names = run("own-operator")
    curves, costs = names["curves"], names["costs"]
    assert len(curves) == 2 * 8 * 16
    assert (curves[curves.generation == 0].groupby("seed")["mean"].nunique() == 1).all()
    assert (costs["day off"] != costs["the paper's"]).any()
    assert 0 < names["test"].pvalue < 1


@pytest.mark.slow
def test_every_cell_runs_and_shows_something(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = run("example")
    base, busier, _ = (case.outcome.figures.total for case in names["cases"])
    assert names["stock"].floor.min() > 0
    assert busier > base
    assert names["sweep"].finished
    tomorrow = names["tomorrow"]
    assert tomorrow.evaluation.valid
    assert tomorrow.instance.customers[5].initial_stock == {"Product": 300}
    assert not list(tmp_path.iterdir())
