"""Where the compiled kernels are kept: outside the install, which may be read-only."""

import atexit
import hashlib
import os
import platform
import shutil
import sys
import tempfile
from functools import cache
from importlib.metadata import version
from pathlib import Path

import platformdirs

KERNEL_SOURCES = Path(__file__).parent / "hybrid" / "kernels"


@cache
def cache_folder() -> Path:
    """A folder for this version of the kernels.

    numba notices a change only in a function's own file, so the name covers all of their files.
    It hangs on their content alone, so the same code installed again compiles nothing.
    """
    digest = hashlib.sha256(f"{sys.version} {platform.machine()} {version('numba')}".encode())
    for source in sorted(KERNEL_SOURCES.glob("*.py")):
        digest.update(source.name.encode() + source.read_bytes())
    root = Path(os.environ.get("MMIRP_CACHE") or platformdirs.user_cache_dir("mmirp"))
    folder = root / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        # Nowhere to keep them: this process and its children compile for themselves.
        os.environ["MMIRP_CACHE"] = root_for_now = tempfile.mkdtemp(prefix="mmirp-")
        atexit.register(shutil.rmtree, root_for_now, ignore_errors=True)
        folder = Path(root_for_now) / folder.name
        folder.mkdir()
    return folder
