"""Telling the planner's own legs from measured ones, so that measuring again keeps them.

A matrix may be edited anywhere, and says nothing of it. So the cache notes what each source gave.
"""

import io
from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import NamedTuple
from zipfile import BadZipFile

import numpy as np
from scipy.sparse.csgraph import connected_components

from mmirp_core.io.documents import make_folder
from mmirp_core.io.files import write_atomically
from mmirp_core.model.arrays import Flags, Floats
from mmirp_core.model.instance import Instance
from mmirp_core.model.wording import counted
from mmirp_core.roads.common import cache_folder, digest_of
from mmirp_core.roads.places import RoadSite, places_of
from mmirp_core.roads.sources import Source, source_of

_ROUNDING = np.array([6e-4, 6e-6])[:, None, None]  # km and hours


class OwnLegs(NamedTuple):
    legs: Floats  # km, then hours, by tail and head; infinite if forbidden, NaN if not their own
    certain: bool = True

    def laid_over(self, measured: Floats) -> list[str]:
        """Puts them in `measured`, which may lack the hours. Returns notes."""
        own = self.legs[: len(measured)]
        np.copyto(measured, own, where=~np.isnan(own))
        measured[:, ~np.isfinite(measured).all(axis=0)] = np.inf
        counts = np.isinf(own[0]).sum(), *(np.isfinite(own) & np.isfinite(measured)).sum((1, 2))
        nouns = "forbidden leg", "distance", "driving time"
        kept = [counted(int(n), noun) for n, noun in zip(counts, nouns, strict=False) if n]
        notes = [f"What you gave is kept: {', '.join(kept)}."] * bool(kept)
        doubt = (
            "This computer has no record of the earlier roads. Only forbidden legs and driving "
            "times in whole minutes or hundredths of an hour were taken for your own."
        )
        return notes + [doubt] * (not self.certain)


def note_measured(
    source: Source, tails: Sequence[RoadSite], heads: Sequence[RoadSite], legs: Floats
) -> None:
    content = io.BytesIO()
    np.savez(content, tails=_keys(tails), heads=_keys(heads), legs=legs)
    make_folder(_folder(source))
    write_atomically(_folder(source) / f"{digest_of(content.getvalue())}.npz", content.getvalue())


def own_legs(instance: Instance) -> OwnLegs:
    """Without a map or a server, the distances are there to be replaced, and the times are own."""
    data, source = instance.arrays, source_of(instance)
    forbidden = np.isinf(data.distance)
    hours = np.where(forbidden, np.inf, np.nan) if data.duration is None else data.duration
    legs, certain = np.array([data.distance, hours]), True
    if source and source.by_road:
        known, same = _compared(source, places_of(instance), legs)
        own = known & ~same
        if not (certain := bool(known.all())):
            own |= ~known & _likely_own(legs)
    else:
        own = np.array([forbidden, np.ones_like(forbidden)])
    return OwnLegs(np.where(own & ~np.eye(len(hours), dtype=bool), legs, np.nan), certain)


def _compared(source: Source, places: Sequence[RoadSite], legs: Floats) -> tuple[Flags, Flags]:
    """Which legs the source has measured, and which of their figures it has given."""
    known, same, keys = np.zeros(legs.shape[1:], bool), np.zeros(legs.shape, bool), _keys(places)
    for path in _folder(source).glob("*.npz"):
        with suppress(OSError, EOFError, ValueError, BadZipFile), np.load(path) as file:
            indexes = ({key: i for i, key in enumerate(file[side])} for side in ("tails", "heads"))
            rows, columns = (np.array([index.get(key, -1) for key in keys]) for index in indexes)
            if (there := np.outer(rows >= 0, columns >= 0)).any():
                given = file["legs"][:, rows[:, None], columns]
                given[np.isnan(given)] = np.inf
                same |= there & np.isclose(legs, given, rtol=0, atol=_ROUNDING)
                known |= there
    return known, same


def _likely_own(legs: Floats) -> Flags:
    """A map has a way between two sites if it has one through others, and has few round times."""
    _, network = connected_components(np.isfinite(legs[0]), connection="strong")
    forbidden = np.isinf(legs[0]) & (network[:, None] == network)
    hours = np.nan_to_num(legs[1], posinf=0)
    is_round = [np.abs(hours * n - (hours * n).round()) < 1e-6 for n in (60, 100)]
    return np.array([forbidden, forbidden | ((hours > 0) & np.any(is_round, axis=0))])


def _keys(places: Sequence[RoadSite]) -> list[str]:
    """Digests, so that the cache holds no customer's position."""
    return [digest_of(f"{place.lon:z.6f},{place.lat:z.6f}".encode()) for place in places]


def _folder(source: Source) -> Path:
    return cache_folder() / "measured" / digest_of(str(source).encode())
