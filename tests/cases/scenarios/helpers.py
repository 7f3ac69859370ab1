import json
from pathlib import Path

from mmirp_core.cases import runner
from mmirp_core.cases.batch.runner import Record
from mmirp_core.cases.case import Findings
from mmirp_core.cases.folder import FORMAT
from mmirp_core.io.documents import stored_json

STORED = Path(__file__).parent / "v1"


def cost(outcome):
    return outcome.figures.total if outcome.figures else float("inf")


def answer_searches(monkeypatch, answer):
    """In place of a pool's processes, `answer(**arguments)` gives each plan, or a failure."""

    def run_tasks(function, tasks, pool, save, should_stop):
        for task in tasks:
            if isinstance(found := answer(**task.arguments), str):
                save(Record(task.key, error=found))
            else:
                seed = int(task.key.partition("/")[2])
                save(Record(task.key, json.loads(stored_json(FORMAT, Findings({seed: found})))))

    monkeypatch.setattr(runner, "run_tasks", run_tasks)
