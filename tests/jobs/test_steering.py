import json
from dataclasses import replace

import numpy as np
import pytest

from mmirp_core import InputError, evaluate, generate, read_plan, solve, write_instance
from mmirp_core.jobs import solve_job
from mmirp_core.jobs.classroom import Classroom, VisitorSupervisor, new_visitor_id
from mmirp_core.solvers.maga.checkpoint import Checkpoint
from mmirp_core.solvers.settings import make_settings
from mmirp_core.store.database import Store
from mmirp_core.store.plan_records import PlanRecords
from mmirp_core.store.workspace.exporting import export_workspace
from mmirp_core.store.workspace.importing import import_workspace
from tests.jobs.helpers import AtOnce, ended, eventually, processes_of
from tests.support import status

INSTANCE = generate(7, 4)


@pytest.fixture
def supervisor(tmp_path):
    return AtOnce(Store(tmp_path / "ours"))


def paused(supervisor, at=0, generations=12, time_limit=None, **params):
    settings = make_settings("maga", time_limit, generations, 3, None, {"population": 10} | params)
    return supervisor.start(supervisor.store.add_instance(INSTANCE), settings, pause_at=at)


def checkpoint(store, run_id):
    return PlanRecords(store, run_id).read(Checkpoint)


def course(points):
    """By generation, all but the clock."""
    facts = "best", "mean", "crossover_rate", "mutation_rate", "diversity", "operator"
    return {point.generation: [getattr(point, name) for name in facts] for point in points}


@pytest.mark.parametrize(
    "params", [{}, {"survival": "offspring"}, {"patience": 2, "generations": 40}]
)
def test_a_run_that_is_stepped_and_steered_is_the_librarys_run(supervisor, params):
    store, run_id = supervisor.store, paused(supervisor, **params)
    steering = {0: {"mutation_rate": 0.9}, 1: {"adaptation": "off", "mutation": "flip"}}
    while (run := store.run(run_id)).status == "paused":
        for name, value in steering.get(run.generation, {}).items():
            supervisor.steer(run_id, {name: value})
        supervisor.go_on(run_id, run.generation + 1)
    assert run.steering == steering
    reports = []
    result = solve(INSTANCE, **run.settings, steering=steering, on_progress=reports.append)
    assert course(store.points(run_id)) == course(reports)
    assert (store.plan(run_id), run.outcome.stop_reason) == (result.plan, result.stop_reason)
    assert result.stop_reason == ("no_improvement" if "patience" in params else "generations")
    shares = checkpoint(store, run_id).shares(INSTANCE)
    assert np.array_equal(shares, np.mean(reports[-1].matrices, axis=0))

    again = supervisor.repeat(run_id)
    assert course(store.points(again)) == course(reports)
    assert checkpoint(store, again).members == checkpoint(store, run_id).members
    assert store.snapshot_costs(again) == store.snapshot_costs(run_id)


def test_a_change_holds_from_the_next_generation():
    reports, steering = [], {2: {"mutation_rate": 0, "crossover_rate": 0, "adaptation": "off"}}
    solve(INSTANCE, "maga", generations=5, steering=steering, on_progress=reports.append)
    last = {each.generation: each for each in reports}
    assert [last[g].mutation_rate > 0 for g in range(6)] == [True] * 3 + [False] * 3
    assert last[1].mean > last[2].mean == last[5].mean


def test_every_member_and_parent_is_a_valid_plan_at_its_fitness(supervisor):
    members = checkpoint(supervisor.store, paused(supervisor, at=4)).members
    assert {len(each.parents) for each in members} >= {1, 2}
    for each in (each for member in members for each in (member, *member.parents)):
        evaluation = evaluate(INSTANCE, each.plan(INSTANCE))
        assert evaluation.valid
        assert evaluation.cost.total == pytest.approx(each.fitness)


@pytest.mark.parametrize(("spent", "reason"), [(0, "generations"), (1000, "time_limit")])
def test_the_clock_goes_on_from_the_time_that_was_spent_searching(supervisor, spent, reason):
    store, run_id = supervisor.store, paused(supervisor, at=2, time_limit=1000)
    store.execute("UPDATE runs SET created_at = created_at - 9999, heartbeat_at = 0")
    PlanRecords(store, run_id).write(replace(checkpoint(store, run_id), seconds=spent))
    supervisor.sweep()
    assert supervisor.resume(run_id) == run_id
    assert store.run(run_id).outcome.stop_reason == reason


def test_a_second_click_takes_no_second_step_and_stop_keeps_the_plan(supervisor):
    store, run_id = supervisor.store, paused(supervisor)
    supervisor.go_on(run_id, 1)
    supervisor.go_on(run_id, 1)
    supervisor.stop(run_id)
    run = store.run(run_id)
    assert (run.status, run.outcome.stop_reason, run.generation) == ("finished", "stopped", 1)
    assert course(store.points(supervisor.repeat(run_id))) == course(store.points(run_id))
    with pytest.raises(InputError, match="has not ended"):
        supervisor.steer(run_id, {"mutation_rate": 1})


def test_a_repeat_leaves_out_a_generation_that_was_stopped_before_its_gain(supervisor, monkeypatch):
    def stopped_in_generation_1(*args, **named):
        controller, begun = named["steering"], []
        controller.between = lambda *_: begun.append(True)
        return solve(*args, **named | {"should_stop": lambda: bool(begun)})

    with monkeypatch.context() as patch:
        patch.setattr(solve_job, "solve", stopped_in_generation_1)
        run = supervisor.store.run(paused(supervisor, at=None, population=20))
    assert run.generation == 1
    assert solve(INSTANCE, **run.settings | {"generations": 1}).cost.total < run.cost
    assert supervisor.store.plan(supervisor.repeat(run.id)) == supervisor.store.plan(run.id)


def test_a_paused_run_goes_on_in_another_workspace(supervisor, tmp_path):
    run_id = paused(supervisor)
    supervisor.steer(run_id, {"selection": "rank"})
    supervisor.go_on(run_id, 3)
    supervisor.steer(run_id, {"mutation_rate": 0.7})
    other = AtOnce(Store(tmp_path / "theirs"))
    import_workspace(other.store, export_workspace(supervisor.store), "work.zip")
    for each in (supervisor, other):
        each.go_on(run_id)
    assert course(other.store.points(run_id)) == course(supervisor.store.points(run_id))
    assert list(other.store.run(run_id).steering) == [0, 3]


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda saved: saved.update(rng={}), "is damaged"),
        (lambda saved: saved.update(generation=7), "is missing"),
        (lambda saved: saved["best"]["routings"].pop(), "not of this instance"),
        (lambda saved: saved["best"]["routings"][0][1].append([0, [7]]), "not of this instance"),
        (lambda saved: saved["best"]["routings"][0][1].append([0, [-1]]), "at least 0"),
    ],
)
def test_a_damaged_population_is_refused_and_the_run_stays_paused(supervisor, damage, cause):
    run_id = paused(supervisor)
    file = PlanRecords(supervisor.store, run_id).folder / "population.json"
    damage(saved := json.loads(file.read_bytes()))
    file.write_text(json.dumps(saved))
    with pytest.raises(InputError, match=cause):
        supervisor.go_on(run_id)
    assert supervisor.store.run(run_id).status == "paused"


@pytest.mark.parametrize(
    ("method", "steering", "cause"),
    [
        ("hybrid", {1: {"mutation_rate": 1}}, "Use the method maga"),
        ("maga", {1: {"population": 5}}, '"population" cannot be steered'),
        ("maga", {1: {"mutation_rate": 2}}, "generation 1: mutation_rate: must be from 0 to 1"),
        ("maga", {"mutation_rate": 1}, "needs a generation"),
        ("maga", {1: 0.5}, "by name"),
        ("maga", [1], "by generation"),
    ],
)
def test_bad_steering_names_its_fault(method, steering, cause):
    with pytest.raises(InputError, match=cause):
        solve(INSTANCE, method, steering=steering)


def test_the_command_line_steers(tmp_path):
    write_instance(file := tmp_path / "in.json", INSTANCE)
    line, out = "solve --method maga --generations 6 --steer", tmp_path / "plan.json"
    assert status(line, "0:mutation_rate=0", "--steer=0:crossover_rate=0", file, "--out", out) == 0
    steering = {0: {"mutation_rate": 0, "crossover_rate": 0}}
    assert read_plan(out) == solve(INSTANCE, "maga", generations=6, steering=steering).plan
    assert read_plan(out) != solve(INSTANCE, "maga", generations=6).plan
    assert status(line, "mutation_rate=0", file) == 2


@pytest.mark.slow
def test_in_a_class_a_paused_run_gives_up_its_core_and_outlives_the_server(tmp_path):
    room = Classroom(tmp_path, jobs=1, time_cap=120)
    ann, bob = (VisitorSupervisor(room, room.workspace(new_visitor_id())) for _ in range(2))
    run_id = paused(ann, at=None, generations=None, time_limit=120, patience=10**6)
    waiting = paused(bob, at=None, generations=1)
    try:
        eventually(lambda: ann.store.run(run_id).generation)
        ann.steer(run_id, {"mutation": "flip"})
        eventually(lambda: ann.store.run(run_id).steering)
        assert bob.job_state(waiting).status == "waiting"
        ann.store.request_pause(run_id)
        assert ended(bob.store, waiting).status == "finished"
        run = ann.store.run(run_id)
        assert run.status == "paused"

        room.opened_at += 9999  # as a new server's
        ann = VisitorSupervisor(room, ann.store.folder)
        ann.go_on(run_id, run.generation + 5)
        ann.sweep()
        later = ended(ann.store, run_id)
    finally:
        for process in processes_of(room.queue):
            process.kill()
    assert (later.status, later.generation) == ("paused", run.generation + 5)
    reports = []
    solve(INSTANCE, **ann.same_search(later), steering=later.steering, on_progress=reports.append)
    assert course(reports)[later.generation] == course([later.latest])[later.generation]
