"""What release 0.1.0 wrote. Users hold files like these, so never edit or remake them.

data-folder/    every kind of stored work, under the ids in ids.json
workspace.zip   its export
files/          an instance and its plan in each format, scenarios, and two drafts once saved
interface.json  the output of interface.py

The figures that these tests expect are the ones that the release shows.
"""

import json
from pathlib import Path

FIXTURES = Path(__file__).parent / "fixtures"
FILES = FIXTURES / "files"
IDS = json.loads((FIXTURES / "ids.json").read_text("utf-8"))
