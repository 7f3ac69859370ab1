import json

import pytest

import mmirp_core as mmirp
from mmirp_app.ui.experiments import studies
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.maga import tours
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.locking import relock
from mmirp_core.store.plan_records import PlanRecords
from tests.app.helpers import button, figures, opened, solved, texts
from tests.app.test_learn_page import LINKS, address_of
from tests.jobs.helpers import BRIEF, AtOnce, recorded
from tests.support import ROOT, mill


@pytest.fixture(autouse=True)
def runs_are_solved_at_once(monkeypatch):
    monkeypatch.setattr(Supervisor, "_queue_worker", AtOnce._queue_worker)


def press(app, label):
    assert not button(app, label).click().run().exception
    assert not app.error


def chart(app, title):
    options = (json.loads(each.proto.spec) for each in app.get("echarts_chart"))
    return next(each for each in options if each["title"][0]["text"].startswith(title))


def marks(option):
    lines = (each["markLine"]["data"] for each in option["series"] if "markLine" in each)
    return [mark["xAxis"] for line in lines for mark in line]


@pytest.mark.slow
def test_the_answers_of_the_lesson_on_lost_genes(store, monkeypatch):
    monkeypatch.setattr(tours, "elkai", None)
    link = next(link for link in LINKS if "tab=steer" in link)
    answers = (ROOT / "docs/teaching.md").read_text("utf-8").split(link)[1].split("\n## ")[0]
    app = opened("learn", **address_of(link))
    press(app, "Start paused")
    press(app, "Prove the optimum")
    assert figures(app)["Generation"] == "0"
    assert "Each of the optimum's genes is in some member." in texts(app.text)
    assert chart(app, "Optimum, 261.88")

    press(app, "Step")
    assert "Each of the optimum's genes is in some member." in texts(app.text)
    press(app, "Step")
    assert "The population lacks 2 genes" in texts(app.text)
    press(app, "Step 10")
    shares, lost = (each["data"] for each in chart(app, "Members that visit")["series"])
    assert ({share for *_, share in shares}, len(lost)) == ({100}, 3)
    assert figures(app)["Best cost"] == "282.63"

    app.number_input("steer_crossover_rate").set_value(1.0)
    press(app, "Apply")
    press(app, "Step 10")
    assert (figures(app)["Generation"], figures(app)["Best cost"]) == ("22", "282.63")

    app.number_input("steer_crossover_rate").set_value(None)
    app.number_input("steer_mutation_rate").set_value(0.5)
    app.selectbox("steer_mutation").set_value("flip")
    press(app, "Apply")
    press(app, "Go on")
    assert figures(app)["Best cost"] == "261.88"
    assert marks(chart(app, "Progress")) == marks(chart(app, "Crossover and")) == [12, 22]
    assert all(figure in answers for figure in ("261.88", "282.63", "generation 2", "three"))

    run = store.run(app.query_params["run"])
    names = {"mmirp": mmirp, "instance": store.instance(run.instance_id)}
    monkeypatch.undo()  # with LKH too
    assert eval(app.code[-1].value, names).cost.total == pytest.approx(run.cost)


def test_solve_repeats_a_run_step_by_step_and_a_reload_keeps_the_pause(store):
    first = solved(store, mmirp.generate(6))
    press(app := opened("solve", run=first), "Repeat step by step")
    app.selectbox("steer_adaptation").set_value("paper")
    press(app, "Apply")
    assert "Steered from the next generation: rate rule paper." in texts(app.text)
    press(app, "Step")
    run_id = app.query_params["run"]
    app = opened("solve", {"shown_Best plan": "Population"}, run=run_id)
    assert figures(app)["Generation"] == "1"
    assert "Steered after generation 0: rate rule paper." in texts(app.text)
    assert marks(chart(app, "Parents against")) == [0]
    assert len(chart(app, "The members")["series"][0]["data"]) == BRIEF.params.population
    assert chart(app, "Member #")["title"][0]["text"].endswith(figures(app)["Best cost"])
    race = opened("learn", tab="race", run=run_id)
    assert "rate rule paper after generation 0" in texts(race.text)
    assert marks(chart(race, "Best cost by generation")) == [0]
    assert marks(chart(opened("learn", tab="replay", run=run_id), "Progress"))[0] == 0
    assert "Paused" in texts(opened("history").markdown)


def test_race_hands_a_study_the_steering_too(store, monkeypatch):
    started, instance = [], mmirp.generate(5)
    monkeypatch.setattr(studies, "start_new", lambda design, chosen: started.append(design))
    steerings = {}, {1: {"mutation": "flip"}}, {0: {"mutation_rate": 0.0}, 2: {"adaptation": "off"}}
    instance_id = store.add_instance(instance)
    runs = [AtOnce(store).start(instance_id, BRIEF, steering=each) for each in steerings]
    app = opened("learn", tab="race", run=runs[0], runs=",".join(runs))
    button(app, "Test in a study").click().run()
    button(opened("experiments", **app.query_params), "Start").click().run()
    (design,) = started
    assert design.methods[:2] == ("unsteered", "mutation flip after generation 1")
    for name, run_id in zip(design.methods, runs, strict=True):
        asked = design.solve_arguments(name)
        assert asked["steering"] == store.run(run_id).steering


def test_no_work_builds_on_a_paused_plan_until_it_is_stopped(store):
    run_id = AtOnce(store).start(store.add_instance(mmirp.generate(5)), BRIEF, pause_at=0)
    for page, label in ("plan", "Next day"), ("risk", "Stress test"):
        app = opened(page, run=run_id)
        assert "The solve is paused" in texts(app.info)
        assert label not in [each.label for each in app.button]
    with pytest.raises(mmirp.InputError, match="has not ended"):
        relock(store, run_id, store.plan(run_id).routes[:1])
    press(opened("solve", run=run_id), "Stop")
    assert button(opened("plan", run=run_id), "Next day")


def test_a_run_without_a_sound_population_says_so(store):
    run_id = recorded(store, mill())
    assert "no saved population" in texts(opened("learn", tab="steer", run=run_id).info)
    (folder := PlanRecords(store, run_id).folder).mkdir(parents=True)
    (folder / "population.json").write_text("{")
    assert "population cannot be shown" in texts(opened("learn", tab="steer", run=run_id).error)


def test_only_maga_is_offered_for_steering(store):
    app = opened("solve", run=recorded(store, mill(), settings=make_settings()))
    assert "Repeat" not in [each.label for each in app.button]
    app = opened("learn", tab="steer", method="hybrid")
    assert "only MAGA can be paused" in texts(button(app, "Start paused").click().run().text)
