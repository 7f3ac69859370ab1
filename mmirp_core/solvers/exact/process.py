"""A proof in a process of its own, which can be ended at any moment.

HiGHS does not look at its clock or its callbacks during presolve and some long LPs, and its thread
count is fixed once for a whole process.
"""

import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable, Generator
from contextlib import suppress
from pathlib import Path

from mmirp_core.solvers.exact.proof import News, ProofRequest, prove

POLL_SECONDS = 0.05


def news_of(task: ProofRequest, give_up: Callable[[], bool]) -> Generator[News | None, None, None]:
    """What the proof tells, and None while it is silent. Close the iterator to end the process."""
    if give_up():
        return
    one_thread = dict.fromkeys(("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS"), "1")
    child = subprocess.Popen(
        [sys.executable, "-m", __name__],
        cwd=Path(__file__).parents[3],
        env=os.environ | one_thread,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    )
    inbox: queue.SimpleQueue[News] = queue.SimpleQueue()
    courier = threading.Thread(target=_converse, args=(child, task, inbox), daemon=True)
    courier.start()
    try:
        while not give_up():
            try:
                news = inbox.get(timeout=POLL_SECONDS)
            except queue.Empty:
                news = None
            yield news
            if isinstance(news, str):
                return
    finally:
        child.kill()
        courier.join()


def _converse(
    child: subprocess.Popen[bytes], task: ProofRequest, inbox: queue.SimpleQueue[News]
) -> None:
    assert child.stdin and child.stdout
    with suppress(OSError, EOFError, pickle.UnpicklingError), child:
        pickle.dump(task, child.stdin)
        child.stdin.flush()
        while True:
            inbox.put(pickle.load(child.stdout))
    inbox.put("unsolved")  # read only if the process died before its own last word


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # Ctrl-C is the parent's to answer
    outbox = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # so that nothing a library prints gets among the news

    def tell(news: News) -> None:
        try:
            outbox.write(pickle.dumps(news))
            outbox.flush()
        except OSError:
            os._exit(0)

    def leave_with_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    try:
        task = pickle.load(sys.stdin.buffer)
    except (EOFError, pickle.UnpicklingError):
        return
    threading.Thread(target=leave_with_parent, daemon=True).start()
    with suppress(MemoryError):
        prove(task, tell)


if __name__ == "__main__":
    _serve()
