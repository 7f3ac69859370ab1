"""A proof in a process of its own, which can be ended at any moment.

HiGHS does not look at its clock or its callbacks during presolve and some long LPs, and its thread
count is fixed once for a whole process.
"""

from collections.abc import Callable, Generator
from functools import partial

from mmirp_core.processes.child import ONE_THREAD, Child
from mmirp_core.processes.worker import Done, tell
from mmirp_core.solvers.exact.proof import News, ProofRequest, prove

POLL_SECONDS = 0.05


def news_of(task: ProofRequest, give_up: Callable[[], bool]) -> Generator[News | None, None, None]:
    """What the proof tells, and None while it is silent. Close the iterator to end the process."""
    if give_up():
        return
    child = Child(ONE_THREAD)
    news: News | None = None
    try:
        child.call(partial(prove, task, tell))
        while not isinstance(news, str) and not give_up():
            heard = child.hear(POLL_SECONDS)
            news = "unsolved" if isinstance(heard, Done) else heard  # it ended with no last word
            yield news
    finally:
        child.kill()
