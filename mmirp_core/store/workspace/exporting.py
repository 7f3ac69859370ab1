"""Writing a workspace file. The store may be in use meanwhile."""

import io
import zipfile
from contextlib import suppress

from mmirp_core.formats.documents import stored_json
from mmirp_core.model.errors import InputError
from mmirp_core.store.database import Store
from mmirp_core.store.schema import EDITIONS
from mmirp_core.store.workspace.documents import (
    FORMAT,
    MANIFEST,
    MOST_BYTES,
    MOST_MEMBERS,
    BoundEntry,
    Manifest,
    RunDocument,
)
from mmirp_core.store.workspace.folders import kept_files


def export_workspace(store: Store) -> bytes:
    runs, buffer = store.recent_runs(), io.BytesIO()  # first, so that each has its instance below
    # The quickest level, which also never packs so well that it is taken for a zip bomb.
    with zipfile.ZipFile(buffer, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
        with store.transaction() as db:
            proved = db.execute("SELECT instance_id, value, source FROM bounds").fetchall()
            bounds = {instance_id: BoundEntry(*bound) for instance_id, *bound in proved}
            archive.writestr(MANIFEST, stored_json(FORMAT, Manifest(bounds, EDITIONS["bounds"]), 1))
            for instance_id, content in db.execute("SELECT id, content FROM instances"):
                archive.writestr(f"instances/{instance_id}.json", content)
        for run in runs:
            archive.writestr(f"runs/{run.id}.json", RunDocument.of(store, run).to_json())
        for name in kept_files(store.folder):
            try:
                with suppress(FileNotFoundError):  # deleted a moment ago
                    archive.write(store.folder / name, name)
            except OSError as error:
                raise InputError(f"cannot read {name}: {error.strerror}") from None
        members = archive.infolist()
    if len(members) > MOST_MEMBERS or sum(member.file_size for member in members) > MOST_BYTES:
        raise InputError(
            f"the workspace is above {MOST_BYTES // 10**9} GB or {MOST_MEMBERS:,} files, so it "
            "could not be imported again; delete some runs, or copy the data folder instead"
        )
    return buffer.getvalue()
