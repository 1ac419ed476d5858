"""The settings that only a starting JVM can take, and how they join the submitted ones."""

from __future__ import annotations

import os
import re
import shlex
from collections.abc import Mapping

Conf = Mapping[str, str]

MEMORY = "spark.driver.memory"
JAVA_OPTIONS = "spark.driver.extraJavaOptions"
_LISTS = {
    "spark.driver.extraClassPath": os.pathsep,
    JAVA_OPTIONS: " ",
    "spark.jars": ",",
    "spark.jars.packages": ",",
    "spark.plugins.defaultList": ",",
}
_READ_BY_SPARK_SUBMIT = re.compile(
    r"spark\.(driver\.(memory|(extra|default)(ClassPath|JavaOptions|LibraryPath)|userClassPathFirst)"
    r"|jars(\..+)?|submit\.pyFiles|kerberos\.(keytab|principal))"
)
_FLAGS = {
    "--driver-class-path": "spark.driver.extraClassPath",
    "--driver-java-options": JAVA_OPTIONS,
    "--driver-memory": MEMORY,
    "--jars": "spark.jars",
    "--master": "spark.master",
    "--packages": "spark.jars.packages",
}
_SHELL = "pyspark-shell"
# pytest's own, and those that PySpark reads in the driver's Python.
_NOT_FOR_THE_JVM = re.compile(
    r"PYTEST_(CURRENT_TEST|VERSION)|COVERAGE_FILE|PYSPARK_(DRIVER_PYTHON|SUBMIT_ARGS)|LINES|COLUMNS"
)
_UNITS = {"k": 2**10, "m": 2**20, "g": 2**30, "t": 2**40}


def for_the_jvm(conf: Conf) -> dict[str, str]:
    return {key: value for key, value in conf.items() if _READ_BY_SPARK_SUBMIT.fullmatch(key)}


def changed_variables(before: Conf, now: Conf) -> list[str]:
    """The JVM hands its environment to Hadoop and to Python workers, so nearly all of it counts."""
    names = sorted(name for name in {*before, *now} if before.get(name) != now.get(name))
    return [name for name in names if not _NOT_FOR_THE_JVM.fullmatch(name)]


def split_submit_args(text: str) -> tuple[dict[str, str], list[str]]:
    """PYSPARK_SUBMIT_ARGS as the settings that must be joined with ours, and all the rest."""
    conf: dict[str, str] = {}
    from_file: dict[str, str] = {}
    rest: list[str] = []
    words = iter(shlex.split(text))
    for word in words:
        flag, has_value, value = word.partition("=")
        if flag not in (*_FLAGS, "--conf", "-c", "--properties-file"):
            rest += [] if word == _SHELL else [word]
            continue
        value = value if has_value else next(words, "")
        if flag in _FLAGS:
            conf[_FLAGS[flag]] = value
        elif flag == "--properties-file":
            from_file = _read_properties(value)
        else:
            key, _, setting = value.partition("=")
            conf[key] = setting
    return {**from_file, **conf}, rest


def submit_args(properties_file: str, rest: list[str]) -> str:
    return shlex.join(["--properties-file", properties_file, *rest, _SHELL])


def joined(submitted: Conf, asked: Conf) -> dict[str, str]:
    """What was asked for wins, but lists keep what was submitted, and the heap is the larger."""
    conf = {**submitted, **asked}
    for key, separator in _LISTS.items():
        if submitted.get(key) and asked.get(key) and submitted[key] not in asked[key]:
            conf[key] = submitted[key] + separator + asked[key]
    if MEMORY in submitted and _bytes(submitted[MEMORY]) > _bytes(conf[MEMORY]):
        conf[MEMORY] = submitted[MEMORY]
    return conf


def as_properties(conf: Conf) -> str:
    def escape(text: str) -> str:
        units = text.encode("utf-16-be", "surrogatepass").hex()
        return "".join(f"\\u{units[at : at + 4]}" for at in range(0, len(units), 4))

    return "".join(f"{escape(key)}={escape(value)}\n" for key, value in conf.items())


def _read_properties(path: str) -> dict[str, str]:
    with open(path, encoding="utf-8") as file:
        text = re.sub(r"\\\n\s*", "", file.read())
    return dict(re.findall(r"^[ \t]*(spark\.[^\s=:]+)[ \t]*[=:]?[ \t]*(.*?)\s*$", text, re.M))


def _bytes(size: str) -> float:
    """A size that cannot be read counts as huge, so that it is Spark that refuses it."""
    match = re.fullmatch(r"(\d+)([kmgt]?)b?", size.strip().lower())
    return int(match[1]) * _UNITS[match[2] or "m"] if match else float("inf")
