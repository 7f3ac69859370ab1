import re
from dataclasses import replace
from urllib.parse import parse_qsl, urlsplit

import pytest

from mmirp_app.present.lessons import TABS, Lesson, read_link
from mmirp_app.present.run_labels import contrast
from mmirp_app.ui.experiments import studies
from mmirp_app.ui.learn.generation import CHOICES, STEPS
from mmirp_core import InputError, generate
from mmirp_core.jobs.supervisor import Supervisor
from mmirp_core.solvers.maga import tours
from mmirp_core.solvers.settings import make_settings
from tests.app.helpers import button, figures, opened, solved, texts
from tests.support import ROOT

LINKS = re.findall(r"http://\S+/learn\?[\w=&.-]+", (ROOT / "docs/teaching.md").read_text("utf-8"))


def address_of(link):
    return dict(parse_qsl(urlsplit(link).query))


def test_the_manual_has_a_link_for_each_lesson():
    assert len(LINKS) >= 3


@pytest.mark.parametrize("link", LINKS)
def test_a_lessons_link_opens_on_an_empty_folder_and_starts_nothing(link, store):
    app = opened("learn", **(address := address_of(link)))
    assert (len(app.error), len(app.warning), store.count_runs()) == (0, 0, 0)
    assert app.session_state.learn_tab == address["tab"]
    if address["tab"] == "race":
        handed_out = address_of(app.code[0].value)
        assert address.items() <= handed_out.items()
        assert read_link(handed_out) == read_link(address)


def test_a_link_holds_every_setting():
    values = {"customers": 7, "periods": 3, "vehicles": 2, "products": 5, "instance_seed": 0}
    values |= {"mixed_fleet": True, "method": "hybrid", "time_limit": 20.0, "generations": 0}
    values |= {"seed": 10, "population": 9, "crossover_rate": 1, "mutation_rate": 0, "band": 1e-5}
    values |= {"adaptation": "paper", "crossover_step": 0.1, "mutation_step": 0.2, "patience": 4}
    lesson = read_link(address := Lesson.of(values).address())
    assert lesson.values == values
    assert lesson.generated() == generate(7, 3, 2, 5, seed=0, mixed_fleet=True)
    assert address_of(opened("learn", **address).code[0].value) == address | {"tab": "race"}


@pytest.mark.parametrize(
    ("query", "cause"),
    [
        ("populaton=5", 'nearest known one is "population"'),
        ("customers=99999", "customers: 99,999 is above the limit"),
        ("customers=2.5", "customers: must be a whole number"),
        ("instance_seed=-1", "instance_seed: must be a whole number of at least 0"),
        ("mixed_fleet=1", "mixed_fleet: must be true or false"),
        ("method=exact", "method: must be hybrid or maga"),
        ("mutation_rate=nan", "mutation_rate: must be"),
        (f"mutation_rate={'9' * 400}", "mutation_rate: must be"),
        ("population=true", "population: must be"),
        ("time_limit=inf", "time_limit: must be"),
        ("time_limit=0.001", "time_limit: must be at least 0.1"),
        (f"seed={2**60}", "seed: must be at most"),
        ("adaptation=1", "adaptation: must be"),
        ("tab=wheel", "tab: must be one of chromosome"),
    ],
)
def test_a_bad_link_names_its_fault(query, cause):
    with pytest.raises(InputError, match=cause):
        read_link(dict(parse_qsl(query)))


def test_a_bad_link_is_refused_whole_and_the_page_still_works():
    app = opened("learn", customers="7", seed="**x**")
    assert 'seed: must be a whole number (got "**x**")' in texts(app.text)
    assert "instance=mixed-fleet" in app.code[0].value


def test_maga_can_be_beaten_and_a_matrix_reaches_the_optimum(monkeypatch):
    monkeypatch.setattr(tours, "elkai", None)
    app = opened("learn")
    button(app, "Show MAGA’s").click().run()
    assert "level with MAGA" in texts(app.markdown)
    button(app, "Show the best").click().run()
    shown = figures(app)
    assert shown["Your total"] == shown["Proven optimum"] == "219.23"  # as the manual says
    assert shown["MAGA, 10 generations"] == "224.27"


@pytest.mark.parametrize("rule", ["operator", "paper", "off"])
def test_next_leads_through_every_step_into_the_next_generation(rule):
    app = opened("learn", {"trace_adaptation": rule}, tab="generation")
    for _ in STEPS[1:]:
        assert not button(app, "Next").click().run().exception
    moved = "0.85" if rule == "operator" else "0.80"
    assert figures(app)["Crossover rate"] == f"0.80 → {moved}"
    button(app, "Next").click().run()
    assert (app.session_state.trace_step, app.session_state.trace_generation) == (STEPS[0], 2)


@pytest.mark.parametrize(
    ("operators", "said"),
    [
        ("rank periods flip copies", ["*n* lots", "Exchange column", "Change 1 cell", "are alike"]),
        (
            "tournament customers shift offspring",
            ["Two members", "Exchange row", "2 cells", "by lot"],
        ),
        ("wheel uniform swap best", ["Spins for", "toss of a coin", "Swap ", "distinct"]),
    ],
)
def test_generation_takes_apart_the_operators_of_a_link(operators, said):
    link = dict(zip(CHOICES, operators.split(), strict=False))
    app = opened("learn", tab="generation", **link)
    for step, words in zip(("Selection", "Crossover", "Mutation", "Survivors"), said, strict=True):
        app.session_state.trace_step = step
        cards = " ".join(each.proto.body for each in app.run().get("html"))
        assert words in texts(app.markdown) + cards


@pytest.mark.parametrize(
    ("pair", "expected"),
    [
        ("Fixed against adaptive", [("maga", "off", 12), ("maga", "operator", 12)]),
        ("MAGA against hybrid", [("maga", "off", 12), ("hybrid", "operator", 40)]),
    ],
)
def test_a_pair_shares_its_instance_limits_and_seed(pair, expected, store, monkeypatch):
    monkeypatch.setattr(Supervisor, "start", lambda self, *run: self.store.add_run(*run))
    app = opened(
        "learn", customers="6", generations="3", seed="5", population="12", adaptation="off"
    )
    assert not button(app, pair).click().run().exception
    runs = store.recent_runs()[::-1]
    assert app.session_state.overlaid == [run.id for run in runs]
    for run, (method, rule, population) in zip(runs, expected, strict=True):
        params = run.settings["params"]
        assert store.instance(run.instance_id) == generate(6)
        assert (run.settings["seed"], run.settings["generations"]) == (5, 3)
        assert run.settings["method"] == method
        assert (params["adaptation"], params["population"]) == (rule, population)


@pytest.mark.parametrize("tab", TABS)
def test_every_tab_opens_on_a_run_made_without_elkai(tab, store, monkeypatch):
    monkeypatch.setattr(tours, "elkai", None)
    solved(store, generate(6))
    app = opened("learn", tab=tab, run=store.recent_runs()[0].id)
    assert not app.error
    assert ("elkai is not installed" in texts(app.text)) == (tab in ("race", "steer"))
    assert ("Diversity" in figures(app)) == (tab == "replay")


def test_a_link_holds_the_operators_and_the_hybrid_has_none():
    address = {
        "selection": "rank",
        "crossover": "uniform",
        "mutation": "flip",
        "survival": "copies",
    }
    app = opened("learn", **address)
    assert address.items() <= address_of(app.code[0].value).items()
    assert not app.selectbox("lesson_method").set_value("hybrid").run().error
    assert not address.keys() & address_of(app.code[0].value).keys()


def added(store, *settings):
    instance_id = store.add_instance(generate(6))
    return [
        store.add_run(instance_id, make_settings(**{"method": "maga", "generations": 5} | each))
        for each in settings
    ]


@pytest.mark.parametrize(
    ("other", "names"),
    [
        ({"params": {"population": 10}}, ["population 50", "population 10"]),
        ({"params": {"selection": "rank"}}, ["selection wheel", "selection rank"]),
        ({"generations": 9, "seed": 2}, ["5 generations, seed 1", "9 generations, seed 2"]),
        ({"method": "hybrid", "workers": 1}, ["MAGA (the paper)", "Hybrid GA"]),
        ({}, [f"MAGA (the paper), adaptive rates, seed 1{n}" for n in ("", " (2)")]),
    ],
)
def test_each_run_is_named_by_what_differs_in_it(other, names, store):
    first, second = map(store.run, added(store, {}, other))
    assert contrast([first, second])[0] == names
    older = {n: v for n, v in first.settings["params"].items() if n != "selection"}
    assert (
        contrast([replace(first, settings=first.settings | {"params": older}), second])[0] == names
    )


def test_race_keeps_its_runs_over_a_reload(store):
    runs = added(store, *({"seed": seed} for seed in range(4)))
    app = opened("learn", tab="race", run=runs[3])
    for n, shown in (0, True), (3, False), (1, True):
        app.checkbox(f"show_{runs[n]}").set_value(shown).run()
    reloaded = opened("learn", **app.query_params)
    assert reloaded.session_state.overlaid == [runs[2], runs[0], runs[1]]
    assert "A  seed 2" in texts(reloaded.text)
    assert button(reloaded, "Test in a study").disabled
    assert opened("learn", tab="race", run=runs[3], runs="x,,").session_state.overlaid == runs[2:]


def test_race_hands_its_pair_to_a_study(store, monkeypatch):
    started = []
    monkeypatch.setattr(studies, "start_new", lambda design, chosen: started.append(design))
    runs = added(store, {"params": {"adaptation": "off"}}, {"seed": 2}, {})
    app = opened("learn", tab="race", run=runs[0], runs=",".join(runs))
    button(app, "Test in a study").click().run()
    app = opened("experiments", **app.query_params)
    app.selectbox("study_maga_survival").set_value("copies")
    button(app, "Add").click().run()
    button(app, "Start").click().run()
    (design,) = started
    assert design.methods == ("fixed rates", "adaptive rates", "Settings 3")
    assert (design.generations, design.time_limit) == (5, None)  # so for the added line too
    assert design.named["Settings 3"].params["survival"] == "copies"
    assert [entry.customers for entry in design.instances] == [5] * 12
    for name, run_id in zip(design.methods, runs[:2], strict=False):
        asked = design.solve_arguments(name)
        assert asked | {"seed": 1} == store.run(run_id).settings | {
            "seed": 1,
            "workers": 1,
            "steering": {},
        }
