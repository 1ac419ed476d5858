"""Prints the mutations of the sources in a folder's overlay, by the journal beside it."""

from __future__ import annotations

import json
import sys
import warnings
from pathlib import Path

from sparkdtc_mutate.find import find
from sparkdtc_mutate.journal import Journal

if __name__ == "__main__":
    warnings.simplefilter("ignore")
    folder = Path(sys.argv[1])
    sources = json.loads((folder / "overlay.json").read_bytes())["files"]
    with open(folder / "journal.jsonl", encoding="utf-8") as lines:
        json.dump(find(sources, Journal(lines)), sys.stdout)
