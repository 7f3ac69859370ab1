"""What each release wrote, by its commit. Users hold files like these: never edit or remake them.

data-folder/    every kind of stored work, under the ids in ids.json
workspace.zip   its export
files/          files that go with that work, such as what a draft becomes when it is saved
interface.json  the output of interface.py

The figures that these tests expect are the ones that the release shows.
"""

import json
from pathlib import Path

FIRST, SECOND = RELEASES = [Path(__file__).parent / "fixtures" / n for n in ("efebe19", "845bb1a")]


def ids_of(release):
    return json.loads((release / "ids.json").read_text("utf-8"))
