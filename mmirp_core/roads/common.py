"""What every part of the roads shares."""

import hashlib
import os
from pathlib import Path

import platformdirs

from mmirp_core.model.errors import MmirpError

Point = tuple[float, float]  # longitude first, as in OSRM and GeoJSON


class RoadError(MmirpError):
    """The engine, the map or the server has failed, or is not there."""


def cache_folder() -> Path:
    root = os.environ.get("MMIRP_CACHE") or platformdirs.user_cache_dir("mmirp")
    return Path(root).expanduser().absolute() / "roads"


def digest_of(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:20]
