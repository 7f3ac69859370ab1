"""The examples in the manual run, and its links lead somewhere."""

import json
import re
import shlex
import shutil

import pytest
from typer.main import get_command

from mmirp_app.cli import commands
from mmirp_core import Instance, Plan, evaluate
from tests.support import ROOT, status

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
FORMATS = ROOT / "docs/formats.md"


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
    shutil.copytree(ROOT / "docs/tutorial", tmp_path, dirs_exist_ok=True)
    (tmp_path / "stations.csv").write_text(
        "Name,Lat,Lon,Demand,Fassung,Level\nA,52,4.3,900,5000,1000\n"
    )
    (tmp_path / "exported.json").write_text(blocks(FORMATS, "json")[-1])
    for name, *arguments in command_lines(page):
        if name in ("app", "experiment"):
            get_command(commands()).commands[name].make_context(name, arguments)
            continue
        searches = {"solve", "scenarios", "replan", "--over", "--protect"} & {name, *arguments}
        brief = ["--time-limit=0.1"] if searches else []
        assert status(name, *arguments, *brief) == 0, arguments


def test_json_examples():
    instance, plan, _scenarios = map(json.loads, blocks(FORMATS, "json"))
    evaluation = evaluate(Instance.from_dict(instance), Plan.from_dict(plan))
    assert evaluation.valid
    assert evaluation.cost.to_dict() == pytest.approx(plan["cost"], abs=1e-4)


def links(page):
    """The file and the anchor of each link or image that stays within the project."""
    found = re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)", page.read_text(encoding="utf-8"))
    return [((page.parent / name).resolve() if name else page, anchor) for name, anchor in found]


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(encoding="utf-8"), re.MULTILINE)
    return [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings]


@pytest.mark.parametrize("page", PAGES, ids=lambda p: p.name)
def test_links_and_images_lead_somewhere(page):
    for target, anchor in links(page):
        assert target.exists()
        assert not anchor or anchor in anchors(target), target.name


def test_the_readme_lists_every_page_and_every_picture_is_shown():
    readme, *manual = PAGES
    assert set(manual) <= {target for target, _ in links(readme)}
    linked = {target for page in PAGES for target, _ in links(page)}
    assert set((ROOT / "docs").glob("*/[!.]*")) <= linked


def test_the_pages_that_code_names_exist():
    sources = (path for folder in ("mmirp_*", "pages") for path in ROOT.glob(f"{folder}/**/*.py"))
    text = "".join(path.read_text(encoding="utf-8") for path in sources)
    named = {ROOT / name for name in re.findall(r"docs/[\w-]+\.md", text)}
    assert named
    assert named <= set(PAGES)
