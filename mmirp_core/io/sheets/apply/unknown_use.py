"""Customers who have a past, and yet would get no demand from it."""

import difflib
from statistics import fmean, median

from mmirp_core.io.sheets.grid import Table
from mmirp_core.io.sheets.values.cells import Cells, Names, loosely
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import listed, quoted

_MOST_COMPARED = 200  # names of either kind, in the search for a misspelling


def settle_unknown_use(
    cells: Cells, past: Table, customers: list[Record], periods: int, sales: bool
) -> None:
    """One ticket shows no rate of use, and nor do tickets under a misspelt name."""
    rates: dict[str, list[tuple[float, float]]] = {}  # by product: a use, and its tank's size
    unknown: list[tuple[Record, str, str]] = []
    for site in customers:
        for product, history in site.get("history", {}).items():
            if any(series := site["demand"].get(product, ())):
                rates.setdefault(product, []).append((fmean(series), _room(site, product)))
            elif all(each is None for each in history):
                unknown.append((site, product, quoted(site["id"])))
    for site, spelling in _misspelt(past, customers, sales):
        name = f"{quoted(site['id'])} (whose rows may be those of {quoted(spelling)})"
        unknown += [(site, p, name) for p in site.get("initial_stock") or rates]
    if not unknown:
        return
    names = listed([*dict.fromkeys(name for *_, name in unknown)])
    if not (answer := cells.answers.unknown_use):
        ways = [("typical", "as much as the others, for the size of the tank")] * bool(rates)
        problem = f"shows no rate of use for {names}, who would get no demand and no delivery"
        cells.ask("unknown_use", problem, past.place(), *ways, ("none", "plan without them"))
    for site, product, _ in unknown if answer == "typical" else ():
        if others := rates.get(product):
            scaled = [use * _room(site, product) / room for use, room in others if room]
            use = median(scaled or [0]) or median(use for use, _ in others)
            site["demand"][product] = [round(use) if use >= 10 else round(use, 2)] * periods
            cells.note(f"The use of {names} is a guess from the other customers'.")


def _room(site: Record, product: str) -> float:
    return float(site.get("tanks", {}).get(product) or site.get("storage") or 0)


def _misspelt(past: Table, customers: list[Record], sales: bool) -> list[tuple[Record, str]]:
    """Those with no rows, each with a like name that is nobody's. A ticket may have any name."""
    if not (idle := [site for site in customers if "id" in site and not site.get("history")]):
        return []
    names = Names(site.get("id", "") for site in customers)
    strange = {loosely(t): t for t in sorted(past.texts(past.key_column)) if not names.find(t)}
    spellings, found = list(strange)[: _MOST_COMPARED**2 // len(idle)], []
    for site in idle:
        own = loosely(site["id"])
        digits = [*filter(str.isdigit, own)]  # Farm 12 is no slip for Farm 13
        close = difflib.get_close_matches(own, spellings, 3, 0.8)
        others = [strange[t] for t in close if [*filter(str.isdigit, t)] == digits]
        others += strange.values() if site.get("initial_stock") and not sales else ()
        found += [(site, name) for name in others[:1]]
    return found
