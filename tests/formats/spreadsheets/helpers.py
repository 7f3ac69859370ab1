import io

import pytest
from openpyxl import Workbook

from mmirp_core import InputError
from mmirp_core.formats.answers import Answers
from mmirp_core.formats.io import parse_files

FLEET = ({"id": "V", "capacity": 9000},)


def read(*contents, names=("sheet.csv", "orders.csv"), notes=None, **answers):
    files = [
        (name, content.encode() if isinstance(content, str) else content)
        for name, content in zip(names, contents, strict=False)
    ]
    answers = Answers(**{"supplier": (52, 4), "vehicles": FLEET, **answers})
    return parse_files(files, "n", answers, [] if notes is None else notes)


def faults(*contents, **options):
    with pytest.raises(InputError) as error:
        read(*contents, **options)
    return error.value.faults


def demands(instance):
    return {c.id: [list(series) for series in c.demand.values()] for c in instance.customers}


def workbook(rows, edit=lambda sheet: None):
    book, content = Workbook(), io.BytesIO()
    for row in rows:
        book.active.append(row)
    edit(book.active)
    book.save(content)
    return content.getvalue()
