"""A sweep's folder: its design and its base instance. Outside a store, it holds its cases too."""

from functools import partial
from pathlib import Path
from typing import Any

from mmirp_core.cases import version_1
from mmirp_core.cases.batch import journal
from mmirp_core.cases.case import Case
from mmirp_core.cases.folder import CaseFolder, StoredCases
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.sweeps.design import SweepDesign
from mmirp_core.cases.sweeps.sweep import Sweep
from mmirp_core.cases.what_if import solve_sweep
from mmirp_core.io.by_format import read_instance
from mmirp_core.io.documents import FeatureFolder, read_stored, stored_json
from mmirp_core.io.files import write_together
from mmirp_core.io.json_files import instance_json
from mmirp_core.model.errors import InputError
from mmirp_core.model.instance import Instance

DESIGN_FILE, BASE_FILE, _DESIGN = "sweep.json", "base.json", "mmirp-sweep"


def holds_sweep(folder: Path) -> bool:
    return (folder / DESIGN_FILE).is_file()


def read_design(folder: Path) -> SweepDesign:
    if not holds_sweep(folder):
        raise InputError(f"{folder} holds no sweep")
    return read_stored(folder / DESIGN_FILE, _DESIGN, SweepDesign)


def read_base(folder: Path) -> Instance:
    return read_instance(folder / BASE_FILE)


def stored_points(folder: Path) -> StoredCases:
    upgrade(folder)
    blank = _blank(folder)
    return StoredCases(blank.tried, CaseFolder.of(folder), blank.partners())


def read_sweep(folder: Path) -> Sweep:
    return Sweep(read_design(folder), stored_points(folder).read())


def establish(folder: Path, base: Instance, design: SweepDesign) -> None:
    """Make the folder this sweep's, or confirm that it already is."""
    design.check(base)
    with journal.locked(folder):
        if holds_sweep(folder):
            if read_design(folder) != design or read_base(folder).to_dict() != base.to_dict():
                raise InputError(f"{folder} holds another sweep; choose another folder")
        elif any((folder / name).exists() for name in (journal.FILE_NAME, BASE_FILE)):
            raise InputError(
                f"{folder} has files that a sweep would replace; choose another folder"
            )
        else:
            files = {DESIGN_FILE: stored_json(_DESIGN, design), BASE_FILE: instance_json(base)}
            write_together({folder / name: content for name, content in files.items()})


def run_sweep(folder: Path, **options: Any) -> Sweep:
    """Do the searches that the folder's sweep still lacks. `options` are those of `solve_sweep`."""
    design, base = read_design(folder), read_base(folder)
    with journal.locked(folder):
        upgrade(folder)
        return solve_sweep(base, design, folder=CaseFolder.of(folder), **options)


def upgrade(folder: Path) -> None:
    """Take in the runs of a sweep that an earlier release began."""
    old = [folder / name for name in (journal.FILE_NAME, version_1.POINTS_FILE)]
    version_1.upgrade_once(old[not old[0].exists()], partial(_take_in_runs, folder))


def _take_in_runs(folder: Path) -> None:
    base, blank = read_base(folder), _blank(folder)
    version_1.upgrade_sweep(folder, Case.of(base), blank)
    CaseRunner(base, CaseFolder.of(folder), partners=blank.partners()).admit(blank.tried)


def _blank(folder: Path) -> Sweep:
    design, base = read_design(folder), read_base(folder)
    design.check(base)
    return Sweep(design, design.cases(base))


STORED = FeatureFolder(
    "sweeps",
    check=lambda folder: read_design(folder).check(read_base(folder)),
    whole="[0-9a-f]{20}/[0-9a-f]{12}",  # the instance's id, then the sweep's
    derived=(version_1.POINTS_FILE,),
    twin=lambda name, digest: digest[:12],
)
