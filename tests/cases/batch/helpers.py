"""Functions for batches to run, small studies, and a real Dask cluster on loopback."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import closing, contextmanager, suppress
from pathlib import Path

import psutil

from mmirp_core import InputError
from mmirp_core.cases.batch.runner import open_pool, run_tasks
from mmirp_core.cases.case import Findings, Measurement
from mmirp_core.cases.studies.design import PRESETS, make_design
from mmirp_core.cases.studies.instances import own
from mmirp_core.cases.studies.study import Study
from tests.jobs.helpers import eventually
from tests.support import ROOT, mill

STORED = ROOT / "tests" / "cases" / "studies" / "fixtures" / "v1"


def design_of(instances, **settings):
    unhurried = {"time_limit": None} if "generations" in settings else {}
    return make_design(
        PRESETS["quick"].settings | unhurried | settings | {"instances": tuple(instances)}
    )


def study_of(*rows):
    """Each row gives the methods' costs by seed, where None is no plan, and maybe `lower`."""
    instances = own([mill(vehicle={"capacity": 100 + k}) for k in range(len(rows))])
    methods = [name for name in rows[0] if name != "lower"]
    design, found = design_of(instances, methods=methods, seeds=len(rows[0]["maga"])), {}
    for trial in design.trials():
        row = rows[design.instances.index(trial.instance)]
        cost = row[trial.method][trial.seed - 1]
        result = {"no_plan": "No plan was found in time"} if cost is None else {"cost": cost}
        run = Measurement(1, lower_bound=row.get("lower"), **result)
        found.setdefault(trial.key, Findings()).runs[trial.seed] = run
    return Study(design, found)


def run_batch(function, tasks, processes=None, scheduler=None, should_stop=lambda: False):
    """What became of each task that ended, by key."""
    ended = []
    with closing(open_pool(processes, scheduler)) as pool:
        run_tasks(function, tasks, pool, ended.append, should_stop)
    return {record.key: record.error or record.result for record in ended}


def square(n, log=None, gate=None):
    """Notes each call and its process in `log`, then waits until the file `gate` exists."""
    if log:
        with Path(log).open("a") as file:
            print(n, os.getpid(), file=file)
    while gate and not Path(gate).exists():
        time.sleep(0.02)
    print("chatter must not be taken for a reply")
    return n * n


def misbehave(how, mark=None):
    if how == "crash once" and not Path(mark).exists():
        Path(mark).touch()
        how = "crash"
    if how == "crash":
        os.kill(os.getpid(), signal.SIGKILL)
    if how == "hang":
        time.sleep(600)
    if how == "refuse":
        raise InputError("no such thing")
    return {"raise": lambda: 1 / 0, "not json": set}.get(how, lambda: "fine")()


def calls(log):
    """(n, process id) for each call of `square`."""
    lines = log.read_text().splitlines() if log.exists() else []
    return [tuple(map(int, line.split())) for line in lines]


def gone(pid):
    try:
        return psutil.Process(pid).status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


@contextmanager
def dask_cluster(folder, workers):
    """The scheduler's address, and the processes: the scheduler first."""
    started, contact = [], folder / "scheduler.json"

    def start(*command):
        options = ["--host=127.0.0.1", "--no-dashboard", "--dashboard-address=127.0.0.1:0"]
        arguments = [sys.executable, "-m", "dask", *command, *options]
        with (folder / "dask.log").open("a") as log:
            started.append(subprocess.Popen(arguments, cwd=folder, stdout=log, stderr=log))

    def address():
        with suppress(OSError, ValueError):
            return json.loads(contact.read_text())["address"]

    try:
        start("scheduler", "--port=0", f"--scheduler-file={contact}")
        eventually(address)
        for _ in range(workers):
            start("worker", address(), "--nthreads=1", "--no-nanny", f"--local-directory={folder}")
        eventually(lambda: (folder / "dask.log").read_text().count("Registered to") >= workers)
        yield address(), started
    finally:
        for process in started:
            process.kill()
            process.wait()
