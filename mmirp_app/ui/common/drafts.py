"""Edits that are not saved yet. They are kept on disk, so a reload or a restart loses none."""

import threading
from collections.abc import Callable
from pathlib import Path

from mmirp_app.ui.common.state import Loaded, store
from mmirp_core.io.files import write_atomically
from mmirp_core.io.sheets.write.editing import Draft, draft_json, draft_of, parse_draft

_CHANGING = threading.Lock()  # each browser tab has a thread


def exists(loaded: Loaded) -> bool:
    return _path(loaded).exists()


def owners() -> set[str]:
    """The ids of the instances that have one."""
    return {path.stem for path in store().folder.glob("drafts/*.json")}


def read(loaded: Loaded) -> Draft:
    try:
        return parse_draft(_path(loaded).read_bytes())
    except FileNotFoundError:
        return draft_of(loaded.instance)


def change(loaded: Loaded, edit: Callable[[Draft], Draft]) -> Draft:
    """`edit` gets the draft as it is now, with what other browser tabs have done to it."""
    with _CHANGING:
        before = read(loaded)
        if (after := edit(before)) != before:
            _path(loaded).parent.mkdir(exist_ok=True)
            write_atomically(_path(loaded), draft_json(after))
        return after


def discard(loaded: Loaded) -> None:
    _path(loaded).unlink(missing_ok=True)


def _path(loaded: Loaded) -> Path:
    return store().folder / "drafts" / f"{loaded.id}.json"
