"""The process that runs tasks: a request a line on standard input, a reply a line on output.

It ends when its input closes, which happens however its parent dies.
"""

import json
import os
import pkgutil
import queue
import signal
import sys
import threading
import time
import traceback
from typing import Any

from mmirp_core.model.errors import MmirpError


def main() -> None:
    # Private copies, so that nothing a task reads or prints can get between the two sides.
    requests, replies = os.dup(0), os.fdopen(os.dup(1), "w")
    os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
    os.dup2(2, 1)
    waiting: queue.SimpleQueue[bytes] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    while True:
        print(_reply(**json.loads(waiting.get())), file=replies, flush=True)


def _listen(requests: int, waiting: queue.SimpleQueue[bytes]) -> None:
    for line in os.fdopen(requests, "rb"):
        waiting.put(line)
    if sys.platform != "win32":
        os.killpg(os.getpid(), signal.SIGKILL)  # with whatever a task has started
    os._exit(0)


def _reply(function: str, arguments: dict[str, Any]) -> str:
    started = time.perf_counter()
    try:
        result = pkgutil.resolve_name(function)(**arguments)
        seconds = round(time.perf_counter() - started, 3)
        return json.dumps({"result": result, "seconds": seconds}, allow_nan=False)
    except MmirpError as error:
        return json.dumps({"error": str(error)})
    except Exception as error:
        traceback.print_exc()
        return json.dumps({"error": f"{type(error).__name__}: {error}"})


if __name__ == "__main__":
    main()
