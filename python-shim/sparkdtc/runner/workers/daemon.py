"""Has a context's Python workers forked from a daemon that has done their imports."""

from __future__ import annotations

import os
import re
import zipfile
from pathlib import Path
from typing import Any

import sparkdtc_preload

_KEY = "spark.python.daemon.module"
_DAEMON = "sparkdtc_preload.daemon"
_PACKAGE = Path(sparkdtc_preload.__file__).parent
_LOCAL = re.compile(r"local(\[.*\])?")
_STANDALONE = re.compile(r"spark://.*|local-cluster\[.*")


def choose_daemon(sc: Any, conf: Any, can_ship: bool) -> None:
    """Only where its module is sure to be found. A daemon that the user names is kept."""
    if _LOCAL.fullmatch(sc.master):
        path = getattr(sc._jvm, "java.lang.System").getenv("PYTHONPATH") or ""
        is_found = str(_PACKAGE.parent) in path.split(os.pathsep)
    else:
        # Python looks in its working directory, which is where a standalone executor unpacks.
        is_found = (
            can_ship
            and bool(_STANDALONE.fullmatch(sc.master))
            and conf.get("spark.sql.artifact.isolation.enabled", "false") == "false"
            and not (os.environ.get("PYTHONSAFEPATH") or sc.environment.get("PYTHONSAFEPATH"))
        )
    if is_found:
        conf.setIfMissing(_KEY, _DAEMON)


def ship_daemon(jsc: Any, folder: str) -> None:
    """For a new context. `folder` must last as long as it does."""
    if jsc.sc().isLocal() or jsc.sc().conf().get(_KEY, "") != _DAEMON:
        return
    archive = Path(folder, "sparkdtc-preload.zip")
    with zipfile.ZipFile(archive, "w", strict_timestamps=False) as z:
        for file in _PACKAGE.glob("*.py"):
            z.write(file, file.name)
    jsc.sc().addArchive(f"{archive.as_uri()}#{_PACKAGE.name}")
