"""Talking to an OSRM server: time-outs, retries, its error codes, and tables within its limit."""

import ipaddress
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any, NamedTuple
from urllib.parse import urlsplit

import numpy as np
import requests
from requests.adapters import HTTPAdapter
from urllib3 import Retry
from urllib3.exceptions import ReadTimeoutError

from mmirp_core.model.arrays import Floats
from mmirp_core.model.errors import InputError
from mmirp_core.model.wording import quoted
from mmirp_core.roads.common import Point, RoadError

USUAL_SIDE = 100  # the largest table that osrm-routed allows by default
TIMEOUT = 30.0  # seconds
_BUSY = (408, 429, 500, 502, 503, 504)
RETRY = Retry(
    total=2, backoff_factor=1, status_forcelist=_BUSY, raise_on_status=False, retry_after_max=30
)
_TOO_LONG = (413, 414, 431)
_NOT_OSRM = "Is the address that of an OSRM server, with nothing such as /table/v1 at its end?"
_TOO_OLD = "mmirp needs OSRM 5.20 or later."
_HINTS = {
    **dict.fromkeys(("InvalidUrl", "InvalidService", "InvalidVersion"), _NOT_OSRM),
    **dict.fromkeys(("InvalidQuery", "InvalidOptions", "NotImplemented"), _TOO_OLD),
    "NoSegment": "A position has no road near it.",
    "DisabledDataset": "It was started without the data for this.",
}


class Snap(NamedTuple):
    """Where a position meets the road."""

    point: Point
    km: float


class RefusedError(RoadError):
    """The server has answered with one of OSRM's error codes."""

    def __init__(self, text: str, code: str = "") -> None:
        super().__init__(text)
        self.code = code


def checked_address(url: str) -> str:
    try:
        parts = urlsplit(url := url.strip().rstrip("/"))
        valid = parts.scheme in ("http", "https") and parts.hostname and parts.port != 0
    except ValueError:
        valid = False
    if not valid or any(mark in "?#\\ " or not mark.isprintable() for mark in url):
        raise InputError("a road server's address must be such as http://localhost:5000")
    return url


class Client:
    def __init__(
        self, url: str, name: str = "", side: int = USUAL_SIDE, timeout: float = TIMEOUT
    ) -> None:
        """`name` stands for the server in messages."""
        self._url, self._side, self._timeout = checked_address(url), side, timeout
        parts = urlsplit(self._url)
        self._name = name or f"the road server at {parts.netloc.rpartition('@')[2]}"
        self._session = requests.Session()
        self._session.mount(f"{parts.scheme}://", HTTPAdapter(max_retries=RETRY))
        # A proxy that the environment names would see the positions, and has another loopback.
        self._session.trust_env = not _is_loopback(parts.hostname or "")

    def close(self) -> None:
        self._session.close()

    def nearest(self, point: Point) -> Snap | None:
        """The nearest road, even if it leads nowhere. None beyond the server's own radius."""
        if (reply := self._ask_unless("NoSegment", "nearest", [point])) is None:
            return None
        with self._understood():
            return _snap(reply["waypoints"][0])

    def snaps(self, points: Sequence[Point]) -> list[Snap | None]:
        """Where OSRM starts routes. It passes over small networks that are cut off from the rest.

        Only a table tells that, and only when it holds a site elsewhere: hence the first in each.
        """
        found: list[Snap | None] = []
        while len(found) < len(points):
            some = points[len(found) : len(found) + self._side]
            others = _numbers(1, len(some) + 1)
            try:
                reply = self._ask("table", [points[0], *some], sources="0", destinations=others)
            except RefusedError as error:
                if error.code in ("NoSegment", "NoTable"):  # it does not say for which
                    found += map(self.nearest, some)
                else:
                    self._shrink(error)
                continue
            with self._understood():
                found += [_snap(each) for each, _ in zip(reply["destinations"], some, strict=True)]
        return found

    def table(
        self, tails: Sequence[Point], heads: Sequence[Point], on_share: Callable[[float], object]
    ) -> Floats:
        """Metres, then seconds, each with a row for a tail. NaN where there is no road.

        The points lie on roads, as `snaps` gives them.
        """
        found, done = np.empty((2, len(tails), len(heads))), 0
        waiting = [(range(len(tails)), range(len(heads)))] if found.size else []
        while waiting:
            rows, columns = waiting.pop()
            if len(rows) > (side := self._side):
                waiting += [(rows[side:], columns), (rows[:side], columns)]
            elif len(columns) > side:
                waiting += [(rows, columns[side:]), (rows, columns[:side])]
            else:
                on_share(done / found.size)
                try:
                    block = self._block([tails[i] for i in rows], [heads[j] for j in columns])
                except RefusedError as error:
                    self._shrink(error)
                    waiting.append((rows, columns))
                    continue
                found[:, rows.start : rows.stop, columns.start : columns.stop] = block
                done += block.size
        return found

    def route(self, tail: Point, head: Point) -> tuple[Point, ...]:
        """Between two points on roads. Empty if there is no way."""
        options = {"overview": "full", "geometries": "geojson", "radiuses": _pinned(2)}
        if (reply := self._ask_unless("NoRoute", "route", [tail, head], **options)) is None:
            return ()
        with self._understood():
            return tuple(map(_point, reply["routes"][0]["geometry"]["coordinates"]))

    def _block(self, tails: list[Point], heads: list[Point]) -> Floats:
        points, shape = tails + heads, (2, len(tails), len(heads))
        reply = self._ask_unless(
            "NoTable",
            "table",
            points,
            sources=_numbers(0, len(tails)),
            destinations=_numbers(len(tails), len(points)),
            annotations="distance,duration",
            radiuses=_pinned(len(points)),
        )
        if reply is None:
            return np.full(shape, np.nan)
        with self._understood():
            block = np.array([reply["distances"], reply["durations"]], dtype=float)
            if block.shape != shape or np.isinf(block).any() or (block < -10).any():
                raise ValueError
        # Rounding can leave two points of one street a little less than nothing apart.
        return np.where(np.isnan(block).any(axis=0), np.nan, np.maximum(block, 0))

    def _shrink(self, error: RefusedError) -> None:
        """No service tells a server's limit, so it is found by trying."""
        if error.code != "TooBig" or self._side == 1:
            raise error
        self._side //= 2

    def _ask_unless(self, code: str, service: str, points: Sequence[Point], **options: str) -> Any:
        try:
            return self._ask(service, points, **options)
        except RefusedError as error:
            if error.code != code:
                raise
            return None

    def _ask(self, service: str, points: Sequence[Point], **options: str) -> Any:
        places = ";".join(f"{lon:.6f},{lat:.6f}" for lon, lat in points)
        query = "".join(f"&{name}={value}" for name, value in options.items())
        response = self._get(f"/{service}/v1/driving/{places}?generate_hints=false{query}")
        status = response.status_code
        if status in _TOO_LONG:
            raise RefusedError(f"{self._name} refuses even a short request as too long", "TooBig")
        try:
            reply = response.json()
            code = str(reply["code"])
        except (ValueError, LookupError, TypeError):
            hint = "It wants a log-in, or does not admit you." if status in (401, 403) else ""
            hint = "It points elsewhere; give that address." if response.is_redirect else hint
            raise RoadError(
                f"{self._name} did not answer as OSRM does (HTTP {status}). {hint or _NOT_OSRM}"
            ) from None
        if code != "Ok":
            said = f"{quoted(code)}: {quoted(reply.get('message', ''))}"
            text = f"{self._name} refused the request with {said}. {_HINTS.get(code, '')}"
            raise RefusedError(text.strip(), code)
        return reply

    def _get(self, path: str) -> requests.Response:
        try:
            # No redirects: the positions go to the given address alone.
            response = self._session.get(
                self._url + path, timeout=self._timeout, allow_redirects=False
            )
        except requests.exceptions.SSLError:
            raise RoadError(f"no trusted, secure connection to {self._name}") from None
        except (requests.RequestException, ValueError) as error:
            # After retries, requests reports silence as a failed connection.
            reason = getattr(error.__context__, "reason", error.__context__)
            if isinstance(error, requests.Timeout) or isinstance(reason, ReadTimeoutError):
                raise RoadError(f"{self._name} did not answer within {self._timeout:g} s") from None
            raise RoadError(f"{self._name} cannot be reached, or has stopped") from None
        if response.status_code in _BUSY:
            raise RoadError(f"{self._name} is busy or failing (HTTP {response.status_code})")
        return response

    @contextmanager
    def _understood(self) -> Iterator[None]:
        try:
            yield
        except (LookupError, TypeError, ValueError):
            problem = f"{self._name} gave an answer that is incomplete or makes no sense"
            raise RoadError(f"{problem}. {_TOO_OLD}") from None


def _is_loopback(host: str) -> bool:
    try:
        address = ipaddress.ip_address(host)
    except ValueError:
        return host.rstrip(".").rpartition(".")[2] == "localhost"
    return address.is_loopback or address.is_unspecified


def _numbers(start: int, stop: int) -> str:
    return ";".join(map(str, range(start, stop)))


def _pinned(count: int) -> str:
    """A radius of 5 m for each point, or OSRM would move one from an island to the shore."""
    return ";".join("5" * count)


def _point(pair: Any) -> Point:
    lon, lat = map(float, pair)
    if not (abs(lon) <= 180 and abs(lat) <= 90):
        raise ValueError
    return lon, lat


def _snap(waypoint: Any) -> Snap:
    if not (km := float(waypoint["distance"]) / 1000) >= 0:
        raise ValueError
    return Snap(_point(waypoint["location"]), km)
