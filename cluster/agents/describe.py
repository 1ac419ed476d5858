"""Prints what an interpreter has installed; see harness/driver/compose/python.ts.

It runs in the project's Python and in the image's, so it keeps to what Python 3.9 has.
"""

import json
import os
import platform
import sys
import sysconfig
from importlib import metadata
from urllib.parse import unquote, urlparse

NATIVE_SUFFIXES = (".so", ".dylib", ".pyd")


def package(found: metadata.Distribution) -> dict[str, object]:
    # Not through `found.files`, which takes a second for a large environment.
    files = [line.rsplit(",", 2)[0] for line in (found.read_text("RECORD") or "").splitlines()]
    wheel = (found.read_text("WHEEL") or "").splitlines()
    tags = [line.removeprefix("Tag:").strip() for line in wheel if line.startswith("Tag:")]
    origin = json.loads(found.read_text("direct_url.json") or "{}")
    is_editable = origin.get("dir_info", {}).get("editable")
    return {
        "name": found.metadata["Name"] or "",
        "version": found.version or "",
        "folder": os.path.abspath(str(found.locate_file(""))),
        "tops": sorted({file.split("/")[0] for file in files} - {"..", ""}),
        "tags": [] if "conda" in (found.read_text("INSTALLER") or "") else tags,
        "isNative": any(file.endswith(NATIVE_SUFFIXES) for file in files),
        "source": unquote(urlparse(origin["url"]).path) if is_editable else None,
    }


def is_added(entry: str) -> bool:
    standard = (sysconfig.get_path("stdlib"), sysconfig.get_config_var("DESTSHARED") or "")
    is_standard = entry in standard or entry.endswith("lib-dynload")
    return os.path.isabs(entry) and os.path.exists(entry) and not is_standard


if __name__ == "__main__":
    path = [entry for entry in sys.path if is_added(entry)]
    facts = {
        "version": platform.python_version(),
        "system": sys.platform,
        "machine": platform.machine(),
        "glibc": platform.libc_ver()[1],
        "executable": os.path.realpath(sys.executable),
        "path": path,
        "packages": [package(found) for found in metadata.distributions(path=path)],
    }
    print(json.dumps(facts))
