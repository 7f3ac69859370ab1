"""A class starts its solves at once, on loopback: python benchmarks/classroom.py [VISITORS]

Each visitor is a websocket session that does what Streamlit's page does: it takes the cookie, sets
the form, presses Solve and polls as often as the server asks. One more walks through the pages
meanwhile. The times are the server's, and leave out a browser's drawing.
"""

import asyncio
import hashlib
import statistics
import sys
import tempfile
import time
import urllib.request
from itertools import cycle
from pathlib import Path
from typing import Any

from serving import serving
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.proto.ForwardMsg_pb2 import ForwardMsg
from websockets.asyncio.client import ClientConnection, connect

from mmirp_core import evaluate
from mmirp_core.io.labels import money
from mmirp_core.store.database import Store

VISITORS, SOLVE_SECONDS, PATIENCE_SECONDS = 30, 5, 600
SAMPLES = ("mixed-fleet", "paper-20-customers", "paper-30-customers")
WALK = ("", "instance", "solve", "scenarios", "history")


class Visitor:
    def __init__(self, cookie: str, link: ClientConnection) -> None:
        self.cookie, self._link = cookie, link
        self.query = self._page_hash = ""
        self.shown: list[Any] = []  # the elements of the last answer
        self.poll: tuple[str, float] | None = None  # a fragment, and how often to ask for it

    @classmethod
    async def arrive(cls, port: int) -> "Visitor":
        request = urllib.request.Request(f"http://127.0.0.1:{port}", None, {"Accept": "text/html"})
        with urllib.request.build_opener(urllib.request.ProxyHandler({})).open(request) as page:
            cookie = page.headers["Set-Cookie"].partition(";")[0]
        address, headers = f"ws://127.0.0.1:{port}/_stcore/stream", {"Cookie": cookie}
        link = await connect(address, additional_headers=headers, max_size=None, proxy=None)
        return cls(cookie, link)

    async def open(self, page: str, query: str) -> float:
        self.query, self._page_hash = query, ""
        return await self.ask(page_name=page)

    async def ask(self, **request: Any) -> float:
        """Returns the seconds until the whole answer has come."""
        began, poll = time.perf_counter(), None
        request |= {"query_string": self.query, "page_script_hash": self._page_hash}
        await self._link.send(BackMsg(rerun_script=request).SerializeToString())  # type: ignore
        while True:
            message = ForwardMsg.FromString(await self._link.recv(decode=False))
            match message.WhichOneof("type"):
                case "new_session":
                    self.shown, poll = [], None
                case "navigation":
                    self._page_hash = message.navigation.page_script_hash
                case "page_info_changed":
                    self.query = message.page_info_changed.query_string
                case "auto_rerun":
                    poll = message.auto_rerun.fragment_id, message.auto_rerun.interval
                case "delta":
                    self.shown.append(message.delta.new_element)
                case "script_finished":
                    if message.script_finished == ForwardMsg.FINISHED_SUCCESSFULLY:  # a whole page
                        self.poll = poll
                    if message.script_finished != ForwardMsg.FINISHED_EARLY_FOR_RERUN:
                        check(not self.all("exception"), "a page failed")
                        return time.perf_counter() - began

    def all(self, kind: str) -> list[Any]:
        return [getattr(each, kind) for each in self.shown if each.WhichOneof("type") == kind]

    def one(self, kind: str, label: str) -> Any:
        return next(each for each in self.all(kind) if each.label == label)

    async def solve(self, seed: int, times: dict[str, list[float]]) -> None:
        widgets = [
            {"id": self.one("number_input", "Time limit (s)").id, "double_value": SOLVE_SECONDS},
            {"id": self.one("number_input", "Seed").id, "double_value": seed},
            {"id": self.one("button", "Solve").id, "trigger_value": True},
        ]
        times["pressing Solve"].append(await self.ask(widget_states={"widgets": widgets}))
        while self.poll:
            fragment, seconds = self.poll
            await asyncio.sleep(seconds)
            times["a live update"].append(await self.ask(fragment_id=fragment, is_auto_rerun=True))


def check(holds: object, otherwise: str) -> None:
    if not holds:
        raise SystemExit(f"FAILED: {otherwise}")


def check_work(home: Path, visitor: Visitor, seed: int) -> None:
    folder = hashlib.sha256(visitor.cookie.partition("=")[2].encode()).hexdigest()[:32]
    store = Store(home / "class" / folder)
    runs = store.recent_runs()
    found = [(f"run={r.id}", r.status, r.settings["seed"], r.settings["time_limit"]) for r in runs]
    check(found == [(visitor.query, "finished", seed, SOLVE_SECONDS)], f"{seed} has {found}")
    instance, plan = store.instance(runs[0].instance_id), store.plan(runs[0].id)
    assert instance and plan
    evaluation, shown = evaluate(instance, plan), visitor.one("metric", "Best cost").body
    check(evaluation.valid, f"the plan of {seed} is not valid")
    check(shown == money(evaluation.cost.total), f"{seed} was shown another cost")


async def lesson(home: Path, port: int, count: int) -> None:
    walker, *visitors = [await Visitor.arrive(port) for _ in range(count + 1)]
    for page in WALK:  # each page's libraries load once
        await walker.open(page, "")
    times = {"opening a page, idle": [await walker.open(page, "") for page in WALK * 2]}
    times["all opening Solve at once"] = await asyncio.gather(
        *(v.open("solve", f"instance={s}") for v, s in zip(visitors, cycle(SAMPLES), strict=False))
    )
    times |= {"pressing Solve": [], "a live update": [], "opening a page, meanwhile": []}
    began, pages = time.perf_counter(), cycle(WALK)
    solving = asyncio.gather(*(v.solve(seed, times) for seed, v in enumerate(visitors)))
    while not solving.done():
        times["opening a page, meanwhile"].append(await walker.open(next(pages), ""))
        await asyncio.wait([solving], timeout=1)
    await solving
    print(f"{count} solves of {SOLVE_SECONDS} s ended in {time.perf_counter() - began:.0f} s")
    for seed, visitor in enumerate(visitors):
        check_work(home, visitor, seed)
    addresses = [visitor.query for visitor in visitors]
    for visitor, other in zip(visitors, addresses[1:] + addresses[:1], strict=True):
        await visitor.open("solve", other)
        refused = any("not stored here" in alert.body for alert in visitor.all("alert"))
        check(refused, "a visitor opened another's run")
    print("Each has its own run, seed and valid plan, and cannot open its neighbour's.")
    print(f"{'seconds':<28}{'count':>6}{'median':>8}{'95%':>7}{'worst':>7}")
    for name, all_ in times.items():
        high = statistics.quantiles(all_, n=20, method="inclusive")[-1]
        print(f"{name:<28}{len(all_):6}{statistics.median(all_):8.2f}{high:7.2f}{max(all_):7.2f}")


def main(count: int) -> None:
    with tempfile.TemporaryDirectory() as home, serving(Path(home), "--host=127.0.0.1") as port:
        asyncio.run(asyncio.wait_for(lesson(Path(home), port, count), PATIENCE_SECONDS))


if __name__ == "__main__":
    main(int(sys.argv[1]) if sys.argv[1:] else VISITORS)
