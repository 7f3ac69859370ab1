"""The examples in the manual run."""

import json
import re
import shlex

import pytest
from typer.main import get_command

from mmirp_app.cli import commands
from mmirp_core import Instance, Plan, evaluate
from tests.support import ROOT, status

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]


def blocks(page, language):
    return re.findall(rf"```{language}\n(.*?)```", page.read_text(encoding="utf-8"), re.DOTALL)


@pytest.mark.parametrize("page", [p for p in PAGES if blocks(p, "python")], ids=lambda p: p.name)
def test_python_examples(page, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks(page, "python")), {})
    assert capsys.readouterr().out


def command_lines(page):
    text = "".join(blocks(page, "sh")).replace("\\\n", "")
    lines = (shlex.split(line, comments=True) for line in text.splitlines())
    return [words[1:] for words in lines if words[:1] == ["mmirp"]]


@pytest.mark.parametrize("page", [p for p in PAGES if command_lines(p)], ids=lambda p: p.name)
@pytest.mark.slow
def test_commands(page, tmp_path, monkeypatch):
    """Searches are cut short. Servers and studies have their own tests, and are only parsed."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MMIRP_HOME", str(tmp_path / "home"))
    (tmp_path / "stations.csv").write_text("Name,Lat,Lon,Demand,Fassung\nA,52,4.3,900,5000\n")
    for scenarios in blocks(page, "json"):
        (tmp_path / "exported.json").write_text(scenarios)
    for name, *arguments in command_lines(page):
        if name in ("app", "experiment"):
            get_command(commands).commands[name].make_context(name, arguments)
            continue
        searches = name in ("solve", "scenarios") or {"--over", "--protect"} & set(arguments)
        brief = ["--time-limit=0.1"] if searches else []
        assert status(name, *arguments, *brief) == 0, arguments


def test_json_examples():
    instance, plan = map(json.loads, blocks(ROOT / "docs/formats.md", "json"))
    evaluation = evaluate(Instance.from_dict(instance), Plan.from_dict(plan))
    assert evaluation.valid
    assert evaluation.cost.to_dict() == pytest.approx(plan["cost"], abs=1e-4)


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_lead_somewhere(page):
    links = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    for name, anchor in links:
        target = page.parent / name if name else page
        assert target.exists(), name
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            anchors = [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]
            assert anchor in anchors, name
