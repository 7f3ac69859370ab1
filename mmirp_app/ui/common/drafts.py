"""Edits that are not saved yet. They are kept on disk, so a reload or a restart loses none."""

from pathlib import Path

from mmirp_app.ui.common.state import Loaded, store
from mmirp_core.formats.files import write_atomically
from mmirp_core.formats.spreadsheets.editing import Draft, draft_json, draft_of, parse_draft


def exists(loaded: Loaded) -> bool:
    return _path(loaded).exists()


def read(loaded: Loaded) -> Draft:
    try:
        return parse_draft(_path(loaded).read_bytes())
    except FileNotFoundError:
        return draft_of(loaded.instance)


def write(loaded: Loaded, draft: Draft) -> None:
    _path(loaded).parent.mkdir(exist_ok=True)
    write_atomically(_path(loaded), draft_json(draft))


def discard(loaded: Loaded) -> None:
    _path(loaded).unlink(missing_ok=True)


def _path(loaded: Loaded) -> Path:
    return store().folder / "drafts" / f"{loaded.id}.json"
