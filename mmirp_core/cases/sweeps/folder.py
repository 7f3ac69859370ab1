"""A sweep's folder: its design and its base instance. Outside a store, it holds its cases too."""

from functools import partial
from pathlib import Path
from typing import Any

from mmirp_core.cases import version_1
from mmirp_core.cases.case import Case
from mmirp_core.cases.designs import JOURNAL_FILE, DesignFile, locked
from mmirp_core.cases.folder import CaseFolder, StoredCases
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.sweeps.design import SweepDesign
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.cases.what_if import solve_sweep
from mmirp_core.io.by_format import read_instance
from mmirp_core.io.documents import FeatureFolder
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance

SWEEP, BASE_FILE = DesignFile("sweep", SweepDesign), "base.json"


def read_base(folder: Path) -> Instance:
    return read_instance(folder / BASE_FILE)


def stored_points(folder: Path) -> StoredCases:
    upgrade(folder)
    blank = _blank(folder)
    return StoredCases(blank.tried, CaseFolder.of(folder), blank.partners())


def read_sweep(folder: Path) -> Sweep:
    return Sweep(SWEEP.read(folder), stored_points(folder).read())


def establish(folder: Path, base: Instance, design: SweepDesign) -> None:
    """Make the folder this sweep's, or confirm that it already is."""
    design.check(base)
    if not SWEEP.create(folder, design, {BASE_FILE: base}) and (
        SWEEP.read(folder) != design or read_base(folder).to_dict() != base.to_dict()
    ):
        raise InputError(f"{folder} holds another sweep; choose another folder")


def run_sweep(folder: Path, **options: Any) -> Sweep:
    """Do the searches that the folder's sweep still lacks. `options` are those of `solve_sweep`."""
    design, base = SWEEP.read(folder), read_base(folder)
    with locked(folder):
        upgrade(folder)
        return solve_sweep(base, design, folder=CaseFolder.of(folder), **options)


def upgrade(folder: Path) -> None:
    """Take in the runs of a sweep that an earlier release began."""
    old = [folder / name for name in (JOURNAL_FILE, version_1.POINTS_FILE)]
    version_1.upgrade_once(old[not old[0].exists()], partial(_take_in_runs, folder))


def _take_in_runs(folder: Path) -> None:
    base, blank = read_base(folder), _blank(folder)
    version_1.upgrade_sweep(folder, Case.of(base), blank)
    CaseRunner(base, CaseFolder.of(folder), partners=blank.partners()).admit(blank.tried)


def _blank(folder: Path) -> Sweep:
    design, base = SWEEP.read(folder), read_base(folder)
    design.check(base)
    return Sweep(design, design.cases(base))


STORED = FeatureFolder(
    "sweeps",
    check=lambda folder: SWEEP.read(folder).check(read_base(folder)),
    whole="[0-9a-f]{20}/[0-9a-f]{12}",  # the instance's id, then the sweep's
    twin=lambda name, digest: digest[:12],
)
