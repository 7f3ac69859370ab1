"""A job that makes its file and waits to be stopped. A deaf one has to be ended."""

import sys
import time
from pathlib import Path

from mmirp_core.jobs import lifeline

deaf = "deaf" in sys.argv[2:]
should_stop = lifeline.watch(0 if deaf else 60)
Path(sys.argv[1]).touch()
while deaf or not should_stop():
    time.sleep(0.01)
