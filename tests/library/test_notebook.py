"""The example notebook runs, and ships with no outputs."""

import ast
import json

import pytest

from tests.support import ROOT

CELLS = json.loads((ROOT / "docs/example.ipynb").read_text(encoding="utf-8"))["cells"]
CODE = [cell for cell in CELLS if cell["cell_type"] == "code"]


def test_no_output_is_stored():
    assert not any(cell["outputs"] or cell["execution_count"] for cell in CODE)


@pytest.mark.slow
def test_every_cell_runs_and_shows_something(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    names = {}
    for cell in CODE:
        *statements, last = ast.parse("".join(cell["source"])).body
        exec(compile(ast.Module(statements, []), cell["id"], "exec"), names)
        shown = eval(compile(ast.Expression(last.value), cell["id"], "eval"), names)
        assert shown.to_json() if hasattr(shown, "layout") else shown._repr_html_()
    base, busier, _ = (case.outcome.figures.total for case in names["cases"])
    assert names["stock"].floor.min() > 0
    assert busier > base
    assert names["sweep"].finished
    tomorrow = names["tomorrow"]
    assert tomorrow.evaluation.valid
    assert tomorrow.instance.customers[5].initial_stock == {"Product": 300}
    assert not list(tmp_path.iterdir())
