"""The examples in the manual run."""

import json
import re

import pytest

from mmirp_core import Instance, Plan, evaluate
from tests.support import ROOT

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def test_json_examples():
    instance, plan = map(json.loads, blocks(ROOT / "docs/formats.md", "json"))
    evaluation = evaluate(Instance.from_dict(instance), Plan.from_dict(plan))
    assert evaluation.valid
    assert evaluation.cost.to_dict() == pytest.approx(plan["cost"], abs=1e-4)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:)([^)#]+)", page.read_text(encoding="utf-8"))
    assert [target for target in targets if not (page.parent / target).exists()] == []
