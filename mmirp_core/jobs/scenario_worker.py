"""A dashboard's what-if work.

python -m mmirp_core.jobs.scenario_worker scenarios FOLDER
python -m mmirp_core.jobs.scenario_worker sweep FOLDER [SCHEDULER]
"""

import sys
from pathlib import Path

from mmirp_core.analysis.scenarios.folder import ScenarioFolder
from mmirp_core.formats.files import write_atomically
from mmirp_core.jobs import lifeline
from mmirp_core.model.errors import MmirpError

REFUSAL_FILE = "refusal.txt"  # why the last attempt could not go on


def refusal(folder: Path) -> str:
    try:
        return (folder / REFUSAL_FILE).read_text(encoding="utf-8", errors="replace")
    except OSError:
        return ""


def main(task: str, place: str, scheduler: str | None = None) -> None:
    should_stop, folder = lifeline.watch(), Path(place)
    (folder / REFUSAL_FILE).unlink(missing_ok=True)
    try:
        if task == "scenarios":
            ScenarioFolder(folder).serve(should_stop)
        else:
            # Imported here, as a scenario's first plan should not wait for the batch runner.
            from mmirp_core.analysis.sweeps.folder import run_sweep

            run_sweep(folder, scheduler=scheduler, should_stop=should_stop)
    except MmirpError as error:
        # The file may be exported, and must not say where it was kept.
        write_atomically(folder / REFUSAL_FILE, str(error).replace(place, folder.name).encode())
        ScenarioFolder(folder).withdraw()


if __name__ == "__main__":
    main(*sys.argv[1:])
