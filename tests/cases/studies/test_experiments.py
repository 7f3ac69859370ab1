import shutil
from dataclasses import replace

import pytest

from mmirp_core import InputError, generate, solve
from mmirp_core.cases import runner
from mmirp_core.cases.batch.runner import Record
from mmirp_core.cases.case import Findings, Measurement
from mmirp_core.cases.designs import locked
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.cases.studies import measures
from mmirp_core.cases.studies.design import PRESETS, differences, make_design
from mmirp_core.cases.studies.folder import establish, read_study, run_study
from mmirp_core.cases.studies.instances import own, table_1
from mmirp_core.cases.studies.named import parse_named
from mmirp_core.cases.studies.paired import compare
from mmirp_core.cases.studies.study import Study
from tests.cases.batch.helpers import STORED, design_of, study_of
from tests.support import mill


def test_the_full_study_is_96_instances_and_repeats_only_the_gas():
    full = PRESETS["full"]
    instances = table_1(full.sizes, full.copies)
    design = make_design(full.settings | {"instances": tuple(instances)})
    assert len({(i.customers[0].x, i.customers[0].y) for i in instances.values()}) == 96
    assert table_1({"customers": [20]}, 2).keys() < instances.keys()
    assert len({(trial.key, trial.seed) for trial in design.trials()}) == 96 * (5 + 5 + 1 + 1)
    judge = design.solve_arguments(design.trials()[0].method)
    assert (judge["method"], judge["time_limit"], judge["workers"]) == ("exact", 45, 1)
    assert judge["params"] == {"formulation": "strong", "warm_start": False}


def test_own_instances_are_told_apart_by_content():
    named = own([mill(name="a"), mill(name="a", vehicle={"capacity": 50})])
    assert [entry.name for entry in named] == ["a", "a (2)"]
    with pytest.raises(InputError, match='"b" is the same instance as "a"'):
        own([mill(name="a"), mill(name="b")])


def test_the_papers_measures_and_their_blanks():
    study = study_of(
        {"exact": [None], "maga": [10, 10]},
        {"exact": [None], "lower": 5, "maga": [10, None]},
        {"exact": [200], "lower": 150, "maga": [150, 170]},
        {"exact": [0], "lower": 0, "maga": [0, 4]},
    )
    unbounded, no_plan, hard, free = rows = measures.rows(study)
    assert (hard.difficulty, hard.closeness("maga"), hard.saving("maga")) == (25, 6.25, 20)
    assert (unbounded.difficulty, unbounded.closeness("maga"), unbounded.saving("maga")) == (
        None,
    ) * 3
    assert (no_plan.cost["maga"], no_plan.best["maga"]) == (None, 10)
    assert no_plan.notes[0] == "maga (1 of 2 seeds): No plan was found in time."
    assert (free.difficulty, free.closeness("maga"), free.saving("maga")) == (0, 100, None)
    assert measures.by_difficulty(rows) == [free, hard, no_plan, unbounded]


def compared(*pairs):
    study = study_of(*({"maga": [a], "constructive": [b]} for a, b in pairs))
    return compare(measures.rows(study), "maga", "constructive")


def test_the_paired_tests_agree_with_their_formulas():
    # Differences −1 … −6: mean −3.5, standard error √(3.5 ÷ 6), and t(0.975, 5) = 2.5706.
    found = compared(*((10, 10 + k) for k in range(1, 7)), (None, 3))
    assert (found.cheaper, found.equal, found.dearer, found.mean) == (6, 0, 0, -3.5)
    assert found.t_test[:2] == pytest.approx((-4.5826, 0.005934), rel=1e-3)
    assert found.interval == pytest.approx((-5.4633, -1.5367), rel=1e-4)
    assert found.wilcoxon[:2] == pytest.approx((0, 2 / 2**6))
    assert "is significant" in found.wilcoxon.remark


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("pairs", "t_test", "wilcoxon"),
    [
        ([(None, 1)], "needs two", "needs two"),
        ([(1, 2)], "needs two", "needs two"),
        ([(1, 1), (0.1 + 0.2, 0.3)], "equal on every", "equal on every"),
        ([(0.1, 1.1), (7.3, 8.3)], "no spread", "Too few"),
        ([(1, 1), (1, 2)], "not significant", "Too few"),
    ],
)
def test_degenerate_tests_are_said_in_words(pairs, t_test, wilcoxon):
    found = compared(*pairs)
    assert t_test in found.t_test.remark
    assert wilcoxon in found.wilcoxon.remark
    assert (found.t_test.p is None) == found.t_test.remark.startswith("No test")


def test_time_left_starts_from_the_limits_and_learns_from_results():
    instances = table_1({"customers": [5], "periods": [5]}, 1)
    design = design_of(instances, methods=["maga", "exact"], seeds=2, time_limit=3)
    assert Study(design, {}).seconds_left(2) == 4 * (10 + 3 + 3) / 2
    key = design.trials()[0].key
    learnt = Study(design, {key: Findings(runs={1: Measurement(2, slots=3)})})
    assert learnt.seconds_left(2) == (3 * 2 + 8 * 3) / 3


def test_a_changed_instance_is_not_mixed_with_old_results(tmp_path):
    instances = own([generate(3, 2, 1, 2)])
    establish(tmp_path, design_of(instances), instances)
    (copy,) = tmp_path.glob("instance-*.json")
    copy.write_text(copy.read_text().replace('"storage": 300', '"storage": 301'))
    with pytest.raises(InputError, match="not what it was"):
        run_study(tmp_path)


def test_a_study_stored_in_version_1_opens_whole():
    study = read_study(STORED)
    assert study.progress() == (12, 12)
    for row in measures.rows(study):
        assert row.lower <= min(row.cost.values()) + 1e-6
        assert row.proven


@pytest.fixture
def sent(monkeypatch):
    """The method and seed of each run, which is done in this process. The first one fails."""
    sent = []

    def run_tasks(function, tasks, pool, save, should_stop):
        for task in tasks:
            sent.append((task.arguments["settings"]["method"], task.arguments["settings"]["seed"]))
            if len(sent) == 1:
                save(Record(task.key, error="It died."))
            elif not should_stop():
                instance = task.arguments["instance"].to_dict()
                save(Record(task.key, function(**task.arguments | {"instance": instance})))

    monkeypatch.setattr(runner, "run_tasks", run_tasks)
    return sent


def test_a_study_resumes_in_another_place_and_retries_last_what_failed(tmp_path, sent):
    chosen, here, there = own([mill()]), tmp_path / "here", tmp_path / "there"
    establish(here, design_of(chosen, methods=["maga", "constructive"], generations=1), chosen)
    with locked(here), pytest.raises(InputError, match="in use by another run"):
        run_study(here)
    run_study(here, should_stop=lambda: len(sent) > 2)
    carried = read_study(here.rename(there))
    assert (carried.progress(), carried.failures()) == (
        (1, 4),
        ["instance, maga, seed 1: It died."],
    )
    del sent[1:]
    assert run_study(there).finished
    assert sent[1:] == [("maga", 3), ("constructive", 1), ("maga", 1)]
    assert measures.rows(read_study(there))[0].notes == []
    assert not any(found.plans for found in CaseFolder.of(there).findings().values())


def test_a_study_of_version_1_does_only_the_runs_that_its_journal_lacks(tmp_path, sent):
    whole, journal = read_study(STORED), shutil.copytree(STORED, tmp_path / "s") / "journal.jsonl"
    lines = journal.read_text().splitlines(keepends=True)
    lost = next(n for n, line in enumerate(lines) if "/maga/2" in line)
    journal.write_text(torn := "".join([*lines[:lost], *lines[lost + 1 :], lines[lost][:40]]))
    sent.append("none fails")
    run_study(journal.parent)
    after, trials = read_study(journal.parent), whole.design.trials()
    assert (sent[1:], after.finished, journal.read_text()) == ([("maga", 2)], True, torn)
    assert sum(after.result(trial) != whole.result(trial) for trial in trials) == 1


def test_two_names_for_the_same_settings_each_get_their_runs():
    design = design_of(own([mill()]), methods=[], named=parse_named(["A:", "B:"]))
    assert len({case.key for case in design.cases(Variant(mill()))}) == 2


def test_operators_that_came_later_do_not_stop_an_older_study_from_resuming():
    asked = design_of(own([mill()]))
    older = asked.ga_params | {
        "maga": {n: asked.ga_params["maga"][n] for n in asked.ga_params["hybrid"]}
    }
    assert differences(replace(asked, ga_params=older), asked) == []
    older["maga"]["population"] = 7
    assert differences(replace(asked, ga_params=older), asked)


def test_named_settings_are_read_as_people_type_them():
    clean = parse_named(["Rank 1:2: selection=rank mutation_rate=0.5"])
    assert parse_named(["", " Rank\xa01:2 :selection = rank,\tmutation_rate=.5;\r"]) == clean
    assert parse_named([each.line(name) for name, each in clean.items()]) == clean
    assert list(parse_named(["survival=copies", "Usual:"])) == ["survival=copies", "Usual"]


def test_a_study_steers_as_the_library_does(tmp_path):
    chosen = own([instance := generate(7, 4)])
    named = parse_named(["Frozen: generations=6 mutation_rate@0=0 crossover_rate@0=0"])
    settings = {"instances": tuple(chosen), "named": named, "seeds": 1}
    establish(tmp_path, make_design(PRESETS["claim"].settings | settings), chosen)
    (row,) = measures.rows(run_study(tmp_path))
    frozen, free = (
        solve(instance, "maga", generations=6, steering=steering).cost.total
        for steering in ({0: {"mutation_rate": 0, "crossover_rate": 0}}, {})
    )
    assert row.cost["Frozen"] == frozen > free


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("A: population@3=5", "cannot be steered"),
        ("A: mutation@3=flip mutation@3=swap", "given twice"),
        ("A: method=hybrid mutation_rate@3=1", "Use the method maga"),
        ("A: mutation@x=flip", "unknown parameter"),
        ("A: steering=3", "by generation"),
    ],
)
def test_bad_steering_in_named_settings_names_its_fault(line, cause):
    with pytest.raises(InputError, match=cause):
        parse_named([line])


@pytest.mark.parametrize(
    ("lines", "words"),
    [
        ("A: mutation_rate=0,5", 'expected NAME=VALUE.*got "5"'),
        ("A: selection=rank selection=wheel", "given twice"),
        ("A: selecton=rank", 'nearest known one is "selection"'),
        ("A: method=exact", 'method: must be "hybrid" or "maga"'),
        ("A: generations=-1", "generations: must be at least 0"),
        ("A: time_limit=nan", "time_limit: must be"),
        ("A: seed=2", "leave out the seed"),
        ("A:|A: population=3", "another line has this name"),
        ("Exact: population=3", "a method or another line"),
        (":", "begin with a name"),
    ],
)
def test_bad_named_settings_say_what_is_wrong(lines, words):
    with pytest.raises(InputError, match=words):
        parse_named(lines.split("|"))


def test_named_settings_take_the_studys_limits_unless_they_have_their_own():
    named = parse_named(["A: crossover=uniform", "B: method=hybrid generations=7"])
    design = design_of(own([mill()]), methods=["constructive"], named=named, seeds=2)
    cases, effort = design.cases(Variant(mill())), Effort(seeds=design.seeds)
    asked = [(case.measured, seed) for case in cases for seed in case.searches(effort)]
    assert [(a["method"], a["time_limit"], a.get("generations"), seed) for a, seed in asked] == [
        ("maga", 1.5, None, 1),
        ("maga", 1.5, None, 2),
        ("hybrid", None, 7, 1),
        ("hybrid", None, 7, 2),
        ("constructive", None, None, 1),
    ]
    with pytest.raises(InputError, match="need a time limit or a generation limit"):
        design_of(own([mill()]), methods=[], named=named, time_limit=None)
