import json
import os

import pytest

from mmirp_core import InputError, evaluate, read_instance, read_plan, write_instance, write_plan
from tests.support import ROOT, case, document, mill, mill_plan, parse_instance


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-32"])
def test_encodings_and_the_default_name(encoding):
    text = json.dumps(document(customer={"id": "Café"}), ensure_ascii=False)
    instance = parse_instance(text.encode(encoding), "week 12.json")
    assert (instance.name, instance.customers[0].id) == ("week 12", "Café")


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is empty"),
        (b'{"a":\n 1,}', "not valid JSON at line 2"),
        (b"[" * 100_000, "nested too deeply"),
        (b"[1]", 'expected an object with "format"'),
        (b'{"id": "Mill", "storage": 1, "storage": 2}', '"storage" is given twice in "Mill"'),
    ],
    ids=range(5),
)
def test_broken_files(content, message):
    with pytest.raises(InputError, match=message):
        parse_instance(content, "a.json")


def test_round_trips(tmp_path):
    instance = case("names-with-markup")
    write_instance(tmp_path / "i.json", instance)
    assert read_instance(tmp_path / "i.json") == instance
    write_plan(tmp_path / "p.json", mill(), mill_plan(12, 8))
    assert read_plan(tmp_path / "p.json") == mill_plan(12, 8)
    assert json.loads((tmp_path / "p.json").read_text())["cost"]["total"] == 20


def test_a_version_1_plan_opens():
    evaluation = evaluate(case("mixed-rules-6"), read_plan(ROOT / "tests/data/plan-v1.json"))
    assert evaluation.valid
    assert evaluation.cost.total == pytest.approx(273.925)


def test_a_failed_write_keeps_the_old_file(tmp_path, monkeypatch):
    def disk_full(_):
        raise OSError(28, "No space left on device")

    target = tmp_path / "i.json"
    target.write_text("old")
    monkeypatch.setattr(os, "fsync", disk_full)
    with pytest.raises(InputError, match="No space left"):
        write_instance(target, mill())
    assert [(path.name, path.read_text()) for path in tmp_path.iterdir()] == [("i.json", "old")]


def test_a_plan_in_an_unclear_code_page_names_a_remedy_that_it_has(tmp_path):
    (path := tmp_path / "plan.json").write_bytes('{"note": "Мельница"}'.encode("cp1251"))
    with pytest.raises(InputError, match=r"code page is unclear\. Save it as UTF-8$"):
        read_plan(path)
