"""Zip files, workbooks among them, opened only if they unpack to a sane size."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from mmirp_core.model.errors import InputError
from mmirp_core.model.limits import MOST_IN_ALL

MOST_MEMBERS = 2_000
# Tables pack 5 to 50 times smaller, and a bomb about 1,000 times.
_MOST_RATIO, _HARMLESS_BYTES = 200, 10_000_000


@contextmanager
def opened(
    content: bytes, name: str, most_bytes: int | None = None, most_members: int = MOST_MEMBERS
) -> Iterator[zipfile.ZipFile]:
    most_bytes = MOST_IN_ALL["unpacked bytes"] if most_bytes is None else most_bytes
    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            _check(archive.infolist(), len(content), name, most_bytes, most_members)
            yield archive
    except (zipfile.BadZipFile, zlib.error, EOFError, NotImplementedError, UnicodeError) as error:
        raise InputError(f"{name} is damaged or incomplete ({error})") from None


def unpacked(archive: zipfile.ZipFile, member: zipfile.ZipInfo) -> bytes:
    """Never inflates more than the size that the archive states, which was checked."""
    with archive.open(member) as file:
        return file.read(member.file_size + 1)


def _check(
    members: list[zipfile.ZipInfo], packed: int, name: str, most_bytes: int, most_members: int
) -> None:
    size = sum(member.file_size for member in members)
    if len(members) > most_members:
        raise InputError(f"{name} holds {len(members):,} files; the limit is {most_members:,}")
    if size > min(most_bytes, max(_HARMLESS_BYTES, _MOST_RATIO * packed)):
        raise InputError(
            f"{name} would unpack to {size / 1e6:,.0f} MB; the limit is "
            f"{most_bytes // 10**6:,} MB, and {_MOST_RATIO} times its packed size"
        )
    if any(member.flag_bits & 1 for member in members):
        raise InputError(f"{name} is protected by a password; save a copy without one")
    # Python unpacks the other methods with no bound on memory.
    if any(m.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED) for m in members):
        raise InputError(f"{name} uses an unusual compression; pack it as an ordinary zip file")
