"""The manual lists the table of fields. To rewrite it: python -m tests.io.test_field_list"""

import json
import re

from mmirp_core.io.sheets.layout import COLUMNS, FLOWS, INFO, MATRICES, SETTINGS
from mmirp_core.io.sheets.values.kinds import KINDS
from mmirp_core.model.fields import FIELDS
from tests.support import ROOT

PAGE = ROOT / "docs/formats.md"
LIST = re.compile(r"\| object \| field \|.*?\n\n", re.DOTALL)
FORMS = {
    "series": "by period",
    "number_or_series": "a number, or by period",
    "periods": "period numbers",
    "flag": "true or false",
    "records": "objects",
    "labels": "texts",
    "span": "two hours",
    "spans": "two hours, or a list of such",
    "break": "`hours` and `window`",
    "sizes": "numbers",
    "ids": "ids",
    "past": "numbers",
    "json": "object",
    "notes": "texts by heading",
}


def field_list():
    lines = ["| object | field | form | default | meaning |", "| --- " * 5 + "|"]
    for part, fields in FIELDS.items():
        for index, (name, info) in enumerate(fields.items()):
            form = "by product: " * info.by_product + FORMS.get(info.kind, info.kind)
            default = "none" if info.default in (None, "", (), {}) else json.dumps(info.default)
            default = "" if info.required else default.removesuffix(".0")
            lines.append(
                f"| {'' if index else part} | `{name}` | {form} | {default} | {info.help} |"
            )
    return "\n".join(lines) + "\n\n"


def test_the_manual_lists_every_field():
    assert LIST.search(PAGE.read_text(encoding="utf-8"))[0] == field_list()


def test_every_field_has_a_place_in_the_tables_and_a_spelling():
    columns = {name for names in (*COLUMNS.values(), SETTINGS) for name in names}
    tables = {*COLUMNS, *FLOWS, *MATRICES.values(), "period_labels"}
    assert {name for fields in FIELDS.values() for name in fields} <= columns | tables
    assert {INFO[name].kind for name in columns & INFO.keys()} <= KINDS.keys()


if __name__ == "__main__":
    PAGE.write_text(LIST.sub(lambda _: field_list(), PAGE.read_text("utf-8"), 1), "utf-8")
