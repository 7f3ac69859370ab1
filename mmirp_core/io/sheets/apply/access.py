"""Which vehicles a site allows: by their names, or by their type."""

import re
from collections.abc import Mapping, Sequence

from mmirp_core.io.sheets.clues import LARGEST
from mmirp_core.io.sheets.layout import DASHES, folded, words
from mmirp_core.io.sheets.values.cells import Cells
from mmirp_core.io.sheets.values.kinds import TRUTHS
from mmirp_core.io.sheets.vocabulary import names
from mmirp_core.model.schema import Record
from mmirp_core.model.wording import quoted

_ALL = ("any", "all", "both", "none", "norestriction", "norestrictions", "alle", "tous", "todos")
_BUT = re.compile(r"(?i)^(?:no|not|except|(?:all|any) (?:but|except)|keine?|geen|pas de|sin)\s+")
_ONLY = re.compile(r"(?i)^(?:only|nur|alleen|solo)\s+|\s+(?:only|seulement|uniquement)$")
_UP_TO = re.compile(r"(?i)^(?:up to|max\.?|bis)\s+|\s+or smaller$")
_NOUN = re.compile(r"(?i)\s+(?:trucks?|lorry|lorries|vehicles?|tankers?)$")
_BETWEEN = re.compile(r"(?i)\s*(?:[,/|+&\n]|\s(?:and|or|und|oder|en|of|et|ou|y|o)\s)\s*")
_PLAIN_HEADINGS = set(names("customers", "vehicles")) - {"access"}


def read_access(
    cells: Cells,
    customers: Sequence[Record],
    fleet: Sequence[Record],
    types: Mapping[str, set[str]],
) -> None:
    """`types` has the ids for each type, and for each row that stands for several vehicles."""
    sizes = {vehicle["id"]: vehicle.get("capacity") or 0 for vehicle in fleet if "id" in vehicle}
    groups = {folded(name): set(ids) for name, ids in types.items()}
    for name in sizes:
        groups.setdefault(folded(name), set()).add(name)
    by_size = {word: ids for word, ids in _by_size(sizes).items() if word not in groups}
    groups |= by_size
    for index, customer in enumerate(customers):
        if "vehicles" not in customer:
            continue
        table, row, column = cells.origins["customers", index, "vehicles"]
        named, heading = customer["vehicles"], table.headings[column or 0]
        largest = bool(LARGEST & {*words(heading)})
        if not largest and all(name in sizes for name in named):
            continue
        del customer["vehicles"]
        if not sizes:
            continue
        text = _from_yes_or_no(heading, ", ".join(named), groups)
        if _is_all(text):
            continue
        found = _meant(_UP_TO.sub("", _ONLY.sub("", _BUT.sub("", text))), groups)
        if not found and folded(heading) not in _PLAIN_HEADINGS:  # "Access: narrow lane"
            customer.setdefault("details", {})[heading] = text
            cells.note(
                f"{table.place(None, column)}: {quoted(text)} names no vehicle and no type of "
                "vehicle, so it is kept as a note and bars none."
            )
        elif not found:
            known = ", ".join(map(quoted, [*types, *sizes][:8]))
            problem = f"{quoted(text)} must name vehicles or their types, such as {known}"
            cells.fault(table, row, column, problem)
        else:
            for word in sorted(by_size.keys() & {*words(text)}):
                meant = ", ".join(quoted(name) for name in sizes if name in by_size[word])
                cells.note(
                    f"{table.place(None, column)}: {quoted(word)} was taken to mean {meant}."
                )
            if largest or _UP_TO.search(text):
                found = {v for v in sizes if sizes[v] <= max(sizes[each] for each in found)}
            customer["vehicles"] = [v for v in sizes if (v in found) != bool(_BUT.match(text))]


def _by_size(sizes: Mapping[str, float]) -> dict[str, set[str]]:
    """Only the smallest count as small, so that no lorry is sent where it may not fit."""
    least = min(sizes.values(), default=0)
    small = {name for name in sizes if sizes[name] == least}
    large = sizes.keys() - small
    return {"small": small, "little": small, "large": large, "big": large} if large else {}


def _from_yes_or_no(heading: str, text: str, groups: Mapping[str, set[str]]) -> str:
    """ "No" under "Artic access" is "no artic", and "Yes" under "Rigid only" is "rigid"."""
    truth, said = TRUTHS.get(folded(text)), words(heading)
    name = " ".join(word for word in said if word not in ("access", "allowed", "ok", "only"))
    if truth is None:
        return text
    if not _meant(name, groups):
        return "any" if "only" in said and not truth else text
    if "only" in said:
        return name if truth else "any"
    return "any" if truth else f"no {name}"


def _is_all(text: str) -> bool:
    return text in DASHES or folded(_NOUN.sub("", text)) in _ALL


def _meant(text: str, groups: Mapping[str, set[str]]) -> set[str]:
    """Nothing, unless every part is known."""

    def group(name: str) -> set[str]:
        keys = folded(name), folded(name).removesuffix("s"), folded(_NOUN.sub("", name))
        return next((groups[key] for key in keys if key in groups), set())

    parts = [group(part) for part in _BETWEEN.split(text)]
    return set().union(*parts) if all(parts) else group(text)
