"""A study's folder: its settings, the user's instances and the journal of its results."""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from mmirp_core.cases.batch import journal
from mmirp_core.cases.batch.runner import Task, run_batch, timeout_after
from mmirp_core.cases.scenarios.scenario import digest
from mmirp_core.cases.studies.design import StudyDesign, check_methods, differences
from mmirp_core.cases.studies.instances import SIZES, StudyInstance, StudyInstances
from mmirp_core.cases.studies.study import Study
from mmirp_core.cases.studies.trial import run_trial
from mmirp_core.io.by_format import read_instance, write_instance
from mmirp_core.io.documents import FeatureFolder, read_stored, write_stored
from mmirp_core.model.errors import InputError, bullet_list
from mmirp_core.model.generator import generate
from mmirp_core.model.instance import Instance

SETTINGS_FILE, _FORMAT = "study.json", "mmirp-study"


def holds_study(folder: Path) -> bool:
    return (folder / SETTINGS_FILE).is_file()


def read_design(folder: Path) -> StudyDesign:
    if not holds_study(folder):
        raise InputError(f"{folder} holds no study")
    return read_stored(folder / SETTINGS_FILE, _FORMAT, StudyDesign, instances=StudyInstance)


def read_study(folder: Path) -> Study:
    return Study(read_design(folder), journal.read_journal(folder))


def establish(folder: Path, design: StudyDesign, chosen: StudyInstances) -> None:
    """Make the folder this study's, or confirm that it already is."""
    check_methods(design, chosen)
    if not holds_study(folder):  # asked before the lock, which a running study holds
        with journal.locked(folder):
            if not holds_study(folder):  # or another process made it a moment ago
                return _create(folder, design, chosen)
    if found := differences(read_design(folder), design):
        refusal = bullet_list(f"{folder} holds a study with other settings", found)
        advice = "Give no settings to resume it, or another folder for a new study."
        raise InputError(f"{refusal}\n{advice}")


def run_study(
    folder: Path, on_progress: Callable[[Study], object] = lambda study: None, **options: Any
) -> Study:
    """Do the runs that the folder's study still lacks. `options` are those of `run_batch`."""
    study = read_study(folder)
    design, lacking = study.design, study.lacking()
    data = {s: _instance(folder, s).to_dict() for s in {trial.instance for trial in lacking}}
    tasks = []
    for trial in lacking:
        arguments = {"instance": data[trial.instance], "settings": design.solve_arguments(trial)}
        tasks.append(Task(trial.key, arguments, timeout_after(design.limit_of(trial.method))))

    def note(record: journal.Record) -> None:
        study.records[record.key] = record
        on_progress(study)

    if tasks:
        run_batch(run_trial, tasks, folder, on_record=note, **options)
    return read_study(folder)


def _create(folder: Path, design: StudyDesign, chosen: StudyInstances) -> None:
    if (folder / journal.FILE_NAME).exists():
        raise InputError(f"{folder} has results but no {SETTINGS_FILE}; choose another folder")
    for entry, instance in chosen.items():
        if entry.seed is None:
            write_instance(_instance_path(folder, entry), instance)
    write_stored(folder / SETTINGS_FILE, _FORMAT, design, indent=1)


def _instance_path(folder: Path, entry: StudyInstance) -> Path:
    return folder / f"instance-{entry.digest}.json"


def _instance(folder: Path, entry: StudyInstance) -> Instance:
    if entry.seed is None:
        instance = read_instance(_instance_path(folder, entry))
    else:
        instance = generate(*(getattr(entry, size) for size in SIZES), seed=entry.seed)
    if digest(instance) != entry.digest:
        raise InputError(
            f'the instance "{entry.name}" is not what it was when the study began, so new '
            "results would not match the old; start a new study"
        )
    return instance


STORED = FeatureFolder("studies", read_study, "[0-9a-f]{12}", twin=lambda name, digest: digest[:12])
