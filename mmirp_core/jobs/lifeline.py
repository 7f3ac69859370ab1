"""The worker's side of a job: knowing when to end."""

import os
import signal
import threading
import time
from collections.abc import Callable

GRACE_SECONDS = 10.0


def watch(grace: float = GRACE_SECONDS) -> Callable[[], bool]:
    """A test that turns true when the job should end. `grace` seconds later, the process is ended.

    The server holds our standard input open. It closes when the job is stopped, and when the
    server goes, however it died. SIGINT and SIGTERM count too. Call this from the main thread.
    """
    cut = threading.Event()
    # Read from a copy: on Windows, a read pending on descriptor 0 blocks libraries from loading.
    lifeline = os.dup(0)
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)

    def listen() -> None:
        os.read(lifeline, 1)
        cut.set()

    def end_after_grace() -> None:
        cut.wait()
        time.sleep(grace)
        os._exit(1)

    for task in (listen, end_after_grace):
        threading.Thread(target=task, daemon=True).start()
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: cut.set())
    return cut.is_set
