import io
import struct

import pytest
from openpyxl import Workbook

from mmirp_core import InputError
from mmirp_core.io.answers import Answers
from mmirp_core.io.by_format import parse_files

FLEET = ({"id": "V", "capacity": 9000},)
NOT_AVAILABLE = object()  # the error #N/A


def read(*contents, names=("sheet.csv", "orders.csv"), notes=None, **answers):
    files = [
        (name, content.encode() if isinstance(content, str) else content)
        for name, content in zip(names, contents, strict=False)
    ]
    answers = Answers(**{"supplier": (52, 4), "vehicles": FLEET, "no_levels": "empty", **answers})
    return parse_files(files, "n", answers, [] if notes is None else notes)


def faults(*contents, **options):
    with pytest.raises(InputError) as error:
        read(*contents, **options)
    return error.value.faults


def demands(instance):
    return {c.id: [list(series) for series in c.demand.values()] for c in instance.customers}


def tank(instance):
    site = instance.customers[0]
    return site.storage, site.initial_stock["Product"], site.demand["Product"][0]


def old_workbook(rows):
    """As .xls, which none of our libraries writes: BIFF8 records in a compound file."""

    def record(kind, body=b""):
        return struct.pack("<HH", kind, len(body)) + body

    def cell(row, column, value):
        at = struct.pack("<3H", row, column, 0)
        if value is NOT_AVAILABLE:
            return record(0x205, at + b"\x2a\1")
        if isinstance(value, str):
            return record(0x204, at + struct.pack("<HB", len(value), 1) + value.encode("utf-16le"))
        return b"" if value is None else record(0x203, at + struct.pack("<d", value))

    def entry(name, kind, child, start, size):
        title = f"{name}\0".encode("utf-16le")
        return struct.pack(
            "<64sHBBiii36xiQ", title, len(title), kind, 1, -1, -1, child, start, size
        )

    book, sheet = (record(0x809, struct.pack("<HH12x", 0x600, kind)) for kind in (5, 16))
    book += record(0x85, struct.pack("<IHBB", len(book) + 17, 0, 1, 0) + b"S") + record(10)
    sheet += b"".join(cell(r, c, v) for r, row in enumerate(rows) for c, v in enumerate(row))
    header = b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1" + struct.pack(
        "<16x5H6x10i", 62, 3, 0xFFFE, 9, 6, 0, 1, 1, 0, 4096, -2, 0, -2, 0, 0
    )
    chains = struct.pack("<10i", -3, -2, *range(3, 10), -2)
    entries = entry("Root Entry", 5, 1, -2, 0) + entry("Workbook", 2, -1, 2, 4096)
    sectors = header.ljust(512, b"\xff") + chains.ljust(512, b"\xff") + entries.ljust(512, b"\0")
    return sectors + (book + sheet + record(10)).ljust(4096, b"\0")


def workbook(rows, edit=lambda sheet: None):
    book, content = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(content)
    return content.getvalue()
