"""The files that features keep beside the run database: which they are, and how two sets merge."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from mmirp_core.analysis.scenarios.folder import ScenarioFolder
from mmirp_core.analysis.scenarios.scenario import (
    MOST_SCENARIOS,
    distinctly_named,
    parse_scenarios,
    scenarios_json,
)
from mmirp_core.analysis.sweeps.folder import read_base, read_sweep
from mmirp_core.formats.json_files import parse_json
from mmirp_core.formats.spreadsheets.editing import parse_draft
from mmirp_core.model import schema
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.model.instance import Instance
from mmirp_core.model.plan import Plan
from mmirp_core.paper.experiments.folder import read_study
from mmirp_core.store import plan_records
from mmirp_core.store.database import Store
from mmirp_core.store.workspace.documents import Phrase

SET_ASIDE = "set-aside"  # for an imported file whose place is taken by another
# A feature that keeps files under the store's folder is listed here, or they are not exported.
FOLDERS = ("drafts", "reviews", "scenarios", "studies", "sweeps", SET_ASIDE)

# No step can climb, hide, or be a device on Windows. Locks and flags have no such suffix.
_STEP = r"(?!(con|prn|aux|nul|com\d|lpt\d)\b)[a-z0-9][a-z0-9_-]{0,79}"
KEPT_FILE = re.compile(rf"({'|'.join(FOLDERS)})(/{_STEP}){{1,6}}\.jsonl?")
_PIECE = re.compile(r"(?:studies|sweeps/[0-9a-f]{20})/[0-9a-f]{12}(?=/)")  # whole, or not at all
_SCENARIO = re.compile(r"scenarios/[0-9a-f]{20}/scenario-[0-9a-f]{16}\.json")
_PASSING = re.compile(r"reviews/\w+/activity\.json")  # a running job's progress
_NUMBERING = re.compile(r" \(\d+\)$")


def kept_files(root: Path) -> list[str]:
    found = (path for folder in FOLDERS for path in (root / folder).rglob("*.json*"))
    names = (p.relative_to(root).as_posix() for p in found if p.is_file() and not p.is_symlink())
    return sorted(n for n in names if KEPT_FILE.fullmatch(n) and not _PASSING.fullmatch(n))


def check_files(store: Store) -> None:
    """Read each file as its feature will. Raises InputError."""
    root = store.folder
    for piece, names in _pieces(root).items():
        with faults_of(piece):
            for name in names:
                if name.endswith(".json") and not name.startswith(SET_ASIDE):
                    _check_documents(parse_json((root / name).read_bytes(), Path(name).name))
            _check_piece(store, piece)


def _check_documents(data: Any) -> None:
    """Instances and plans, wherever they lie."""
    waiting = [data]
    while waiting:
        node = waiting.pop()
        kind = node.get("format") if isinstance(node, dict) else None
        if kind == "mmirp-instance":
            Instance.from_dict(node)
        elif kind == "mmirp-plan":
            Plan.from_dict(node)
        elif isinstance(node, dict | list):
            waiting.extend(node.values() if isinstance(node, dict) else node)


def _check_piece(store: Store, piece: str) -> None:
    path = store.folder / piece
    if piece.startswith("studies/"):
        read_study(path)
    elif piece.startswith("sweeps/"):
        read_sweep(path).design.check(read_base(path))
    elif _SCENARIO.fullmatch(piece):
        parse_scenarios(path.read_bytes(), path.name)
    elif piece.startswith("scenarios/") and path == ScenarioFolder(path.parent).results_file:
        ScenarioFolder(path.parent).results()
    elif piece.startswith("reviews/"):
        review = plan_records.PlanRecords(store, path.parent.name)
        for kind in (kind for kind, name in plan_records.NAMES.items() if name == path.stem):
            schema.build(_Said, {"headline": getattr(review.read(kind), "headline", "")}, {}, [])
    elif piece.startswith("drafts/"):
        parse_draft(path.read_bytes())


@dataclass(frozen=True)
class _Said:
    headline: Phrase


def follow_runs(root: Path, new_ids: dict[str, str]) -> None:
    """A run's review goes with it to its new id."""
    for old, new in new_ids.items():
        source, target = root / "reviews" / old, root / "reviews" / new
        if source.is_dir() and not target.exists():
            source.rename(target)


@dataclass
class Moves:
    """What merging would do. Nothing is ever moved to a name that is taken."""

    targets: dict[str, str] = field(default_factory=dict)  # by the imported file's name
    set_aside: list[str] = field(default_factory=list)


def plan_moves(theirs: Path, ours: Path) -> Moves:
    """It changes nothing in `ours`. In `theirs`, it numbers a scenario whose name is taken."""
    moves = Moves()
    for piece, names in _pieces(theirs).items():
        digest = _digest(theirs, piece, names)
        if _SCENARIO.fullmatch(piece) and _has_scenario(theirs / piece, (ours / piece).parent):
            continue
        for place in _places(piece, digest):
            if (ours / place).exists():
                if _digest(ours, place, [place + name[len(piece) :] for name in names]) == digest:
                    break
            elif not _SCENARIO.fullmatch(place) or _admit_scenario(theirs, ours, piece, moves):
                moves.targets |= {name: place + name[len(piece) :] for name in names}
                if place.startswith(SET_ASIDE) and place != piece:
                    moves.set_aside.append(place)
                break
        else:
            raise InputError(f"{piece}: every place for it is taken by something else")
    return moves


def _pieces(root: Path) -> dict[str, list[str]]:
    """Each study's and sweep's folder with its files, and each other file by itself."""
    pieces = defaultdict(list)
    for name in kept_files(root):
        pieces[match[0] if (match := _PIECE.match(name)) else name].append(name)
    return pieces


def _places(piece: str, digest: str) -> Iterator[str]:
    """Its own, then others that follow from its content, so that a second import finds it."""
    yield piece
    if _PIECE.match(f"{piece}/"):
        yield piece[:-12] + digest[:12]
    elif _SCENARIO.fullmatch(piece):
        yield f"{piece[:-13]}{digest[:8]}.json"  # the id's first half keeps its place in the list
    yield f"{SET_ASIDE}/{digest[:12]}/{piece}"


def _digest(root: Path, piece: str, names: list[str]) -> str:
    digest = hashlib.sha256()
    for name in names:
        content = (root / name).read_bytes() if (root / name).is_file() else b""
        digest.update(name[len(piece) :].encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()


def _has_scenario(file: Path, board: Path) -> bool:
    wanted = parse_scenarios(file.read_bytes(), file.name)[0]
    return any(
        own.key == wanted.key and _NUMBERING.sub("", own.name) == _NUMBERING.sub("", wanted.name)
        for own in ScenarioFolder(board).scenarios().values()
    )


def _admit_scenario(theirs: Path, ours: Path, name: str, moves: Moves) -> bool:
    """False if its instance has no room for another."""
    file, board = theirs / name, name.rpartition("/")[0]
    others = list(ScenarioFolder(ours / board).scenarios().values())
    for earlier, place in moves.targets.items():
        if place.startswith(board) and _SCENARIO.fullmatch(place):
            others += parse_scenarios((theirs / earlier).read_bytes(), earlier)
    if len(others) >= MOST_SCENARIOS:
        return False
    scenario = parse_scenarios(file.read_bytes(), name)[0]
    file.write_bytes(scenarios_json([distinctly_named(scenario, others)]))
    return True
