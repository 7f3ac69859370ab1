"""A study's folder: its design, the user's instances and its cases.

No other work shares these cases, so every run of a study is its own.
"""

from collections.abc import Callable
from contextlib import closing
from pathlib import Path

from mmirp_core.cases import version_1
from mmirp_core.cases.batch.runner import open_pool
from mmirp_core.cases.designs import DesignFile, locked
from mmirp_core.cases.effort import Effort
from mmirp_core.cases.folder import CaseFolder
from mmirp_core.cases.runner import CaseRunner
from mmirp_core.cases.scenarios.scenario import Variant
from mmirp_core.cases.studies.design import StudyDesign, check_methods, differences
from mmirp_core.cases.studies.instances import SIZES, StudyInstance, StudyInstances
from mmirp_core.cases.studies.study import Study
from mmirp_core.io.by_format import read_instance
from mmirp_core.io.documents import FeatureFolder
from mmirp_core.model.errors import InputError, bullet_list
from mmirp_core.model.generator import generate

STUDY = DesignFile("study", StudyDesign)


def read_study(folder: Path) -> Study:
    return Study(
        STUDY.read(folder), version_1.study_runs(folder) | CaseFolder.of(folder).findings()
    )


def establish(folder: Path, design: StudyDesign, chosen: StudyInstances) -> None:
    """Make the folder this study's, or confirm that it already is."""
    check_methods(design, chosen)
    own = {_file(entry): instance for entry, instance in chosen.items() if entry.seed is None}
    if not STUDY.create(folder, design, own) and (found := differences(STUDY.read(folder), design)):
        refusal = bullet_list(f"{folder} holds a study with other settings", found)
        advice = "Give no settings to resume it, or another folder for a new study."
        raise InputError(f"{refusal}\n{advice}")


def run_study(
    folder: Path,
    *,
    processes: int | None = None,
    scheduler: str | None = None,
    on_progress: Callable[[Study], object] = lambda study: None,
    should_stop: Callable[[], bool] = lambda: False,
) -> Study:
    """Do the runs that the folder's study still lacks."""
    with locked(folder), closing(open_pool(processes, scheduler)) as pool:
        study, kept = read_study(folder), CaseFolder.of(folder)
        entries = dict.fromkeys(trial.instance for trial in study.lacking())
        cases = [c for each in entries for c in study.design.cases(_variant(folder, each))]
        for case in (each for each in cases if each.key in study.found):
            kept.add(case, study.found[case.key])  # the runs that an earlier release did
        runner = CaseRunner(None, kept, pool=pool, should_stop=should_stop)

        def now() -> Study:
            return Study(study.design, study.found | {c.key: c.findings for c in runner.cases()})

        runner.ask(cases, Effort(seeds=study.design.seeds))
        runner.work(lambda: on_progress(now()))
    return now()


def _file(entry: StudyInstance) -> str:
    return f"instance-{entry.digest}.json"


def _variant(folder: Path, entry: StudyInstance) -> Variant:
    if entry.seed is None:
        variant = Variant(read_instance(folder / _file(entry)))
    else:
        variant = Variant(generate(*(getattr(entry, size) for size in SIZES), seed=entry.seed))
    if variant.digest != entry.digest:
        raise InputError(
            f'the instance "{entry.name}" is not what it was when the study began, so new '
            "results would not match the old; start a new study"
        )
    return variant


def _check(folder: Path) -> None:
    read_study(folder)
    for file in folder.glob("instance-*.json"):
        read_instance(file)


STORED = FeatureFolder("studies", _check, "[0-9a-f]{12}", twin=lambda name, digest: digest[:12])
