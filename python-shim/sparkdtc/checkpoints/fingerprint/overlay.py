"""Under ``harness mutate``, what Python runs is not what the disk holds."""

from __future__ import annotations

import os
import sys


def replaced_sources(under: str) -> dict[str, str]:
    """The text that stands in for a file, or for each file in a folder."""
    overlay = sys.modules.get("sparkdtc_mutate.overlay")
    if overlay is None:
        return {}
    inside = os.path.join(os.path.realpath(under), "")
    return {f: text for f, text in overlay.sources().items() if f"{f}{os.sep}".startswith(inside)}
