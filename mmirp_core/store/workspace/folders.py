"""The files that features keep beside the run database: which they are, and how two sets merge."""

import hashlib
import re
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path

from mmirp_core.cases import folder as cases
from mmirp_core.cases.scenarios import folder as scenarios
from mmirp_core.cases.studies import folder as studies
from mmirp_core.cases.sweeps import folder as sweeps
from mmirp_core.io.documents import FeatureFolder
from mmirp_core.io.files import attempt_to, check_size
from mmirp_core.io.sheets.write.editing import parse_draft
from mmirp_core.model.errors import InputError, faults_of
from mmirp_core.roads import shapes
from mmirp_core.store import import_choices, plan_records
from mmirp_core.store.database import RECORDS_FOLDER, SET_ASIDE

# A feature that keeps files under the store's folder is listed here, or they are not exported.
_FEATURES = (
    FeatureFolder("drafts", lambda path: parse_draft(path.read_bytes())),
    cases.STORED,
    import_choices.STORED,
    plan_records.STORED,
    scenarios.STORED,
    shapes.STORED,
    studies.STORED,
    sweeps.STORED,
    FeatureFolder(SET_ASIDE, lambda path: None),
)
FOLDERS = {feature.name: feature for feature in _FEATURES}

# No step can climb, hide, or be a device on Windows. Locks and flags have no such suffix.
_STEP = r"(?!(con|prn|aux|nul|com\d|lpt\d)\b)[a-z0-9][a-z0-9_-]{0,79}"
KEPT_FILE = re.compile(rf"({'|'.join(FOLDERS)})(/{_STEP}){{1,6}}\.jsonl?")
_WHOLE = re.compile("|".join(f"{name}/{each.whole}(?=/)" for name, each in FOLDERS.items()))


def kept_files(root: Path) -> list[str]:
    found = (path for folder in FOLDERS for path in (root / folder).rglob("*.json*"))
    names = (p.relative_to(root).as_posix() for p in found if p.is_file() and not p.is_symlink())
    return sorted(n for n in names if KEPT_FILE.fullmatch(n))


def pieces(root: Path) -> dict[str, list[str]]:
    """Each piece with its files."""
    found = defaultdict(list)
    for name in kept_files(root):
        found[match[0] if (match := _WHOLE.match(name)) else name].append(name)
    return found


def check(root: Path, piece: str, names: list[str]) -> None:
    """Read it as its feature will. Raises InputError."""
    with faults_of(piece), attempt_to("read it"):
        for name in names:
            check_size((root / name).stat().st_size, name)
        _feature(piece).check(root / piece)


def follow_runs(root: Path, new_ids: dict[str, str]) -> None:
    """A run's records go with it to its new id."""
    for old, new in new_ids.items():
        source, target = root / RECORDS_FOLDER / old, root / RECORDS_FOLDER / new
        if source.is_dir() and not target.exists():
            source.rename(target)


def plan_moves(theirs: Path, ours: Path) -> tuple[dict[str, str], list[str]]:
    """A free name for each new file, and which places are set aside. `ours` is not changed."""
    targets: dict[str, str] = {}
    set_aside, arriving = [], defaultdict[Path, list[Path]](list)
    for piece, names in pieces(theirs).items():
        feature, folder = _feature(piece), (ours / piece).parent
        if feature.has(folder, theirs / piece):
            continue
        digest = _digest(theirs, piece, names)
        for place in _places(piece, digest):
            aside = place.startswith(SET_ASIDE) and place != piece
            if (ours / place).exists():
                if _digest(ours, place, [place + name[len(piece) :] for name in names]) == digest:
                    break
            elif aside or feature.admit(folder, theirs / piece, arriving[folder]):
                targets |= {name: place + name[len(piece) :] for name in names}
                if aside:
                    set_aside.append(place)
                else:
                    arriving[folder].append(theirs / piece)
                break
        else:
            raise InputError(f"{piece}: every place for it is taken by something else")
    return targets, set_aside


def _feature(piece: str) -> FeatureFolder:
    return FOLDERS[piece.partition("/")[0]]


def _places(piece: str, digest: str) -> Iterator[str]:
    """Its own, then others that follow from its content, so that a second import finds it."""
    yield piece
    folder, _, name = piece.rpartition("/")
    if twin := _feature(piece).twin(name, digest):
        yield f"{folder}/{twin}"
    yield f"{SET_ASIDE}/{digest[:12]}/{piece}"


def _digest(root: Path, piece: str, names: list[str]) -> str:
    digest = hashlib.sha256()
    for name in names:
        content = (root / name).read_bytes() if (root / name).is_file() else b""
        digest.update(name[len(piece) :].encode() + hashlib.sha256(content).digest())
    return digest.hexdigest()
