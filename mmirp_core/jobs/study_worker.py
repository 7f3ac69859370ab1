"""A dashboard's study: `python -m mmirp_core.jobs.study_worker FOLDER [SCHEDULER]`."""

import sys
from pathlib import Path

from mmirp_core.formats.files import write_atomically
from mmirp_core.jobs import lifeline
from mmirp_core.model.errors import MmirpError
from mmirp_core.paper.experiments.folder import run_study

REFUSAL_FILE = "refusal.txt"  # why the last attempt to run could not go on


def main(folder: str, scheduler: str | None = None) -> None:
    should_stop = lifeline.watch()
    refusal = Path(folder) / REFUSAL_FILE
    refusal.unlink(missing_ok=True)
    try:
        run_study(Path(folder), scheduler=scheduler, should_stop=should_stop)
    except MmirpError as error:
        write_atomically(refusal, str(error).encode())


if __name__ == "__main__":
    main(*sys.argv[1:])
