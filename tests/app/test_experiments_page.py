import shutil

import pytest

from mmirp_app.present import study_tables
from mmirp_core.cases.studies.folder import read_study
from mmirp_core.cases.studies.measures import InstanceMeasures, rows
from mmirp_core.plotting.ranked import ranked_figure
from tests.app.helpers import button, opened, texts
from tests.cases.batch.helpers import STORED, study_of


def test_without_a_shipped_study_the_page_leads_to_a_first_one(monkeypatch, tmp_path):
    monkeypatch.setattr(study_tables, "SHIPPED_STUDY", tmp_path / "none")
    app = opened("experiments")
    assert "no study yet" in texts(app.info)
    assert "12 instances, 96 runs" in texts(app.caption)
    assert not button(app, "Start").disabled


@pytest.mark.parametrize(
    ("tab", "kind", "count"),
    [("Summary", "dataframe", 2), ("Charts", "plotly_chart", 3), ("Paired tests", "subheader", 2)],
)
def test_the_page_opens_on_the_shipped_study(monkeypatch, tab, kind, count):
    monkeypatch.setattr(study_tables, "SHIPPED_STUDY", STORED)
    app = opened("experiments", {"study_tab": tab})
    assert app.selectbox(key="study").value == "paper"
    assert len(app.get(kind)) == count


def test_an_address_is_an_id_and_never_a_path(store):
    shutil.copytree(STORED, store.folder / "elsewhere")
    damaged = shutil.copytree(STORED, store.folder / "studies" / "0123456789ab")
    for address in ("../elsewhere", str(store.folder / "elsewhere")):
        assert "not stored here" in texts(opened("experiments", study=address).warning)
    (damaged / "study.json").write_text("{")
    assert "cannot be opened" in texts(opened("experiments", study=damaged.name).error)


def test_mean_costs_are_taken_on_the_same_instances():
    study = study_of(
        {"maga": [10], "constructive": [12], "exact": [10]},
        {"maga": [100], "constructive": [120], "exact": [None]},
        {"maga": [None], "constructive": [900], "exact": [None]},
    )
    figures = [line[1:4] for line in study_tables.methods_table(study)[1:]]
    assert figures == [[2, 2, 55], [3, 1, 66], [1, 1, None]]


def test_charts_rank_by_difficulty_and_leave_gaps():
    study = study_of(
        {"exact": [None], "maga": [70]},
        {"exact": [100], "lower": 50, "maga": [80]},
        {"exact": [100], "lower": 90, "maga": [95]},
    )
    (trace,) = ranked_figure(
        rows(study), {"maga": "MAGA"}, InstanceMeasures.saving, "Saving (%)"
    ).data
    assert trace.y == (5, 20, None)


def test_the_shipped_study_is_whole_and_no_bound_is_above_a_plan():
    study = read_study(study_tables.SHIPPED_STUDY)
    assert study.progress() == (96 * 12, 96 * 12)
    for row in rows(study):
        closeness = [row.closeness(method) for method in study.design.heuristics]
        assert all(each is None or each > -1e-6 for each in closeness)


@pytest.mark.parametrize(
    ("line", "refused"),
    [
        ("A: mutation=os.system", True),
        ("", True),
        ("A: time_limit=0.001", False),
        ("A: time_limit=2", False),
        ("A: time_limit=1e300", True),
        (f"A: generations={2**60}", False),
    ],
)
def test_odd_settings_in_the_address_leave_a_working_form(line, refused):
    app = opened("experiments", setting=line)
    assert bool(app.error) == refused
    assert app.text_area
