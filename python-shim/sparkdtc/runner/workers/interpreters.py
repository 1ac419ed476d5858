"""Gives a context's workers a Python that can run the driver's functions, or ends the run."""

from __future__ import annotations

import json
import os
import platform
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, NamedTuple

import pyspark
from py4j.protocol import Py4JJavaError

from sparkdtc.compat import line_of
from sparkdtc.runner import channel

_PROBE = "org.apache.spark.sql.dtc.runner.ExecutorProbe"
_WORKERS, _DRIVER = "spark.pyspark.python", "spark.pyspark.driver.python"
# For any Python, however old. It reads PySpark's version, since the import is slow and may fail.
_SCRIPT = """
import json, pkgutil, platform, re, sys
facts = {"version": platform.python_version(), "location": sys.executable}
for entry in filter(None, sys.path):
    try:
        folder = entry + "/pyspark"
        importer = pkgutil.get_importer(entry)
        file = folder + "/version.py"
        text = importer.get_data(file) if hasattr(importer, "get_data") else open(file, "rb").read()
        version = re.findall(r"__version__.*= *.([\\w.+-]+)", text.decode())[0]
        facts.update(pyspark=version, folder=folder)
        break
    except Exception:
        pass
print(json.dumps(facts))
"""
_ADVICE = (
    f"Name the workers' interpreter with --conf {_WORKERS}=PATH, ship one with --conf "
    f"spark.archives=ENV.tar.gz#env --conf {_WORKERS}=./env/bin/python, or give the driver another "
    "with --python."
)


class BrokenEnvironment(Exception):
    pass


class _Found(NamedTuple):
    command: str
    problem: str | None = None
    version: str = ""
    location: str = ""
    pyspark: str = ""
    folder: str = ""


def check_pyspark(jvm: Any) -> None:
    """PySpark calls into the JVM's internals, which differ from one release to the next."""
    version = getattr(getattr(jvm, "org.apache.spark.package$"), "MODULE$").SPARK_VERSION()
    if _release(version) != _release(pyspark.__version__):
        home = getattr(jvm, "java.lang.System").getenv("SPARK_HOME")
        _object(
            version,
            f"The driver has PySpark {_own_pyspark()}, but Spark {version} at {home}. Install "
            f"pyspark=={version}, or point SPARK_HOME at the Spark of that PySpark.",
        )


def for_workers(sc: Any, submitted: dict[str, str], scratch: str, lasting: str | None) -> str:
    named = submitted.get(_WORKERS) if submitted.get(_WORKERS) != submitted.get(_DRIVER) else None
    if sc._jsc.sc().isLocal():
        if named:
            channel.warn(f"{_WORKERS} is for a cluster. Local workers use {sys.executable}.")
        return sys.executable
    commands = [named] if named else _candidates(sc)
    # Kept for later contexts and rounds, so that a driver probes once.
    memory = Path(scratch, "workers-python.json")
    question = [sc.master, sc._conf.get("spark.archives"), commands]
    return str(
        _remembered(memory, question, lambda: _choose(sc, commands, _survey(sc, commands, lasting)))
    )


def _remembered(memory: Path, question: list[Any], find: Callable[[], Any]) -> Any:
    asked, answer = json.loads(memory.read_bytes()) if memory.exists() else (None, None)
    if asked != question:
        answer = find()
        memory.write_text(json.dumps([question, answer]), encoding="utf-8")
    return answer


def _candidates(sc: Any) -> list[str]:
    """Nobody has named one for the cluster, and a PYSPARK_PYTHON is often meant for a laptop."""
    commands = [
        sc._conf.get("spark.executorEnv.PYSPARK_PYTHON"),
        # Only an interpreter in a shipped archive has a relative path.
        sc.pythonExec if os.path.dirname(sc.pythonExec) and sc.pythonExec[0] != "/" else None,
        sys.executable,
        sc.pythonExec,
        os.environ.get("HARNESS_PYSPARK_PYTHON"),
        f"python{sc.pythonVer}",
        "python3",
    ]
    return list(dict.fromkeys(filter(None, commands)))


def _survey(sc: Any, commands: list[str], lasting: str | None) -> Any:
    """A warm driver asks once for each context."""
    if lasting is None:
        return _probe(sc, commands)
    memory, question = Path(lasting, "executor.json"), [sc.applicationId, commands]
    return _remembered(memory, question, lambda: _probe(sc, commands))


def _probe(sc: Any, commands: list[str]) -> Any:
    try:
        probe = getattr(sc._jvm, _PROBE)
        return json.loads(probe.python(sc._jsc, commands, _SCRIPT, sc.pythonVer))
    except Py4JJavaError as error:
        cause = str(error.java_exception.getMessage()).split("\n\tat ")[0]
        raise BrokenEnvironment(
            f"The executors of {sc.master} cannot run a first, trivial task. Check that they have "
            f"Spark {sc.version}, as the driver has, and can reach the driver.\n{cause}"
        ) from None


def _choose(sc: Any, commands: list[str], executor: Any) -> str:
    tried = [_Found(**one) for one in executor["tried"]]
    found, host = tried[-1], executor["host"]
    if line_of(found.version) != sc.pythonVer:
        lines = [
            f"The workers have no Python {sc.pythonVer}, which they need to run the driver's code.",
            f"  driver: Python {platform.python_version()} at {sys.executable}",
            *(f"  worker on {host}: {_describe(one)}" for one in tried),
        ]
        raise BrokenEnvironment("\n".join([*lines, _ADVICE]))
    if found.pyspark and _release(found.pyspark) != _release(pyspark.__version__):
        _object(
            found.pyspark,
            f"The driver has PySpark {_own_pyspark()}, but the worker on {host} has PySpark "
            f"{found.pyspark} at {found.folder}. Install pyspark=={found.pyspark} for the driver, "
            "or name an interpreter that has it with --python.",
        )
    if found.command != sys.executable and len(commands) > 1:
        channel.warn(
            f"The workers use {_describe(found)}, which may lack the packages of the driver's "
            f"{sys.executable}. To name another, pass --conf {_WORKERS}=PATH."
        )
    return found.command


def _object(other: str, message: str) -> None:
    if line_of(other) != line_of(pyspark.__version__):
        raise BrokenEnvironment(message)
    channel.warn(message)


def _describe(found: _Found) -> str:
    if found.problem:
        return f"{found.command} {found.problem}"
    return f"Python {found.version} at {found.location}"


def _own_pyspark() -> str:
    return f"{pyspark.__version__} at {os.path.dirname(pyspark.__file__)}"


def _release(version: str) -> list[str]:
    """Without what a vendor or a preview adds."""
    return re.findall(r"\d+", version)[:3]
