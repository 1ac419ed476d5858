"""What a test does through Spark: the code that it ships, the files that the JVM reads for it, and
the views, functions and settings that it leaves in the session."""

from __future__ import annotations

import functools
import json
import os
import re
import shlex
import sys
from collections.abc import Callable, Collection, Iterable
from types import FrameType
from typing import Any

from sparkdtc.runner.uses.origins import is_machinery
from sparkdtc.runner.uses.record import DATA, Uses
from sparkdtc.runner.uses.tracer import Tracer

_FILE_USES = "org.apache.spark.sql.dtc.runner.FileUses"
_SESSION, _CATALOG = "spark", "catalog"
_REPLACES = re.compile(r"createOrReplace\w*View|register(Python|Java\w*)|queryName").fullmatch
_ALTERS = re.compile(
    r"(create|drop)\w*(View|Table)|saveAsTable|insertInto|writeTo|toTable|mergeInto|(un)?cacheTable"
).fullmatch
_NAMES = re.compile(
    r"sql|table|expr|selectExpr|filter|where|format|call(UDF|_udf|_function)|\w+Exists|isCached"
    r"|get(Table|Function|Database)|listColumns|refreshTable"
).fullmatch
_READS_LATE = {"textFile", "wholeTextFiles", "binaryFiles", "binaryRecords", "objectFile"}
_STATEMENT = re.compile(r"(?:\s|--.*|/\*(?s:.*?)\*/|\()*(\w*)")
_QUERIES = {"select", "with", "values", "table", "from", "explain", "describe", "desc", "show"}
_TARGET = re.compile(
    r"\b(?:view|table|into|update|function|database|schema|delete\s+from|overwrite)\s+"
    r"(?:table\s+)?(?:if\s+(?:not\s+)?exists\s+)?([\w.`]+)"
)
_IS_LABEL = re.compile(r"spark\.(master|app\..+|ui\..+)").fullmatch
_NAMES_FILES = re.compile(
    r"spark\.(jars|files|archives|submit\.pyFiles|(driver|executor)\.extraClassPath)"
).fullmatch
_SHIPPED_BY_US = re.compile(r"/sparkdtc-(code|supplied)-\w+\.zip$").search
_PATH = re.compile(r"[^,:#]+")
_WORD = re.compile(r"[^\W\d]\w*")


class SparkUses:
    def __init__(self, tracer: Tracer, closure: Callable[..., Uses]) -> None:
        self._tracer = tracer
        self._closure = closure
        self._is_asking = False
        self._gateway: Any = None
        self._file_uses: Any = None
        self._settings: dict[str, tuple[Any, str | None]] = {}
        """Those that were set since the last look, each with its holder and its old value."""
        self._built_with: set[str] = set()

    def start(self) -> None:
        watch = self._tracer.watch
        self._tracer.on_import_ending = self._take_files
        watch("py4j.java_gateway", "__call__", self._java_call)
        watch("pyspark.sql.conf", "set", self._set)
        watch("pyspark.sql.conf", "unset", self._set)
        watch("pyspark.sql.session", "getOrCreate", self._build)
        for method in ("set", "setAll", "setIfMissing"):
            watch("pyspark.conf", method, self._configure)
        watch("sparkdtc.checkpoints.blocks", "run", self._block)
        # PySpark pickles a function once, and keeps the result for the tests that follow.
        for module, function, argument, attribute in [
            ("pyspark.serializers", "dumps", "obj", None),
            ("pyspark.sql.udf", "_judf", "self", "func"),
            ("pyspark.sql.udtf", "_judtf", "self", "func"),
            *((f"pyspark.{core}rdd", "_jrdd", "self", "func") for core in ("", "core.")),
            *((f"pyspark.{core}broadcast", "dump", "value", None) for core in ("", "core.")),
        ]:
            watch(module, function, functools.partial(self._ship, argument, attribute))

    def settle(self) -> None:
        """Books to the running span what has happened in the JVM since the last call."""
        uses = self._tracer.current
        if _SESSION not in uses["touches"]:
            return
        uses["touches"] |= self._built_with
        settings, self._settings = self._settings, {}
        if any(self._setting(conf, key) != old for key, (conf, old) in settings.items()):
            uses["changes"].add(_SESSION)
        self._take_files(uses)

    def _take_files(self, asker: Uses) -> None:
        if _SESSION not in asker["touches"]:
            return
        taken = self._ask(lambda: self._file_uses.take())
        if taken is None:
            self._tracer.note("code", DATA)
        for field, value in json.loads(taken or "{}").items():
            if value:
                self._tracer.note(field, *([value] if isinstance(value, str) else value))

    def _ask(self, question: Callable[[], Any]) -> Any:
        """None if the JVM has gone, or lacks what is asked for."""
        self._is_asking = True
        try:
            return question()
        except Exception:
            return None
        finally:
            self._is_asking = False

    def _java_call(self, frame: FrameType) -> None:
        caller = frame.f_back and frame.f_back.f_globals.get("__name__")
        if self._is_asking or str(caller).startswith("sparkdtc.runner"):
            return
        self._tracer.note("touches", _SESSION)
        gateway = getattr(sys.modules["pyspark"].SparkContext, "_gateway", None)
        if gateway is not self._gateway and gateway is not None:
            self._gateway, self._file_uses = gateway, None
            self._ask(self._listen)
        variables = frame.f_locals
        texts = [one for one in variables["args"] if isinstance(one, str)]
        self._method(vars(variables["self"]).get("name", ""), texts)

    def _listen(self) -> None:
        for word in shlex.split(os.environ.get("PYSPARK_SUBMIT_ARGS", "")):
            self._start_with(word.rpartition("=")[2])
        file_uses = getattr(self._gateway.jvm, _FILE_USES)
        file_uses.start()
        self._file_uses = file_uses

    def _method(self, name: str, texts: list[str]) -> None:
        note = self._tracer.note
        if name in ("listTables", "listFunctions", "listDatabases"):
            note("touches", _CATALOG)
        elif name in ("checkpoint", "getCheckpointDir"):
            self._touch({"checkpoint-folder"})
        elif not texts:
            return
        elif name == "setCheckpointDir":
            self._replace({"checkpoint-folder"})
        elif name in ("setCurrentDatabase", "setCurrentCatalog"):
            note("changes", _SESSION)
        elif name in ("addFile", "addArchive", "addJar"):
            self._read(texts[0])
            note("changes", "spark-files")
        elif name in _READS_LATE:
            for path in texts[0].split(","):
                self._read(path)
        elif _REPLACES(name):
            self._replace(_tables(texts[0]))
        elif _ALTERS(name):
            self._alter(_tables(texts[0]))
        elif name == "sql":
            self._sql(texts[0])
        elif _NAMES(name):
            self._touch(_tables(" ".join(texts)))

    def _sql(self, given: str) -> None:
        self._tracer.note("variables", *re.findall(r"\$\{env:(\w+)", given))
        text = given.lower()
        statement = _STATEMENT.match(text)
        verb = statement[1] if statement else ""
        targets = _tables(" ".join(_TARGET.findall(text)))
        if verb == "show":
            self._tracer.note("touches", _CATALOG)
        if verb not in _QUERIES or re.search(r"\binsert\s+(into|overwrite)\b", text):
            if not targets or verb in ("use", "set"):
                self._tracer.note("changes", _SESSION)
            elif re.search(r"\bcreate\s+or\s+replace\b", text):
                self._replace(targets)
            else:
                self._alter(targets)
        self._touch(_tables(text))

    def _touch(self, places: set[str]) -> None:
        """What the test has itself put there owes nothing to its neighbours."""
        self._tracer.note("touches", *(places - self._tracer.current["replaced"]))

    def _replace(self, places: set[str]) -> None:
        self._tracer.note("replaced", *places)
        self._tracer.note("changes", _CATALOG, *places)

    def _alter(self, places: set[str]) -> None:
        self._touch(places)
        self._tracer.note("changes", _CATALOG, *places)

    def _read(self, place: str) -> None:
        """A shared RDD or an added file is read once, on behalf of every test that has it."""
        path = re.sub(r"^file:(//)?|#.*", "", place)
        fixed = re.sub(r"[^/]*[*?\[{].*", "", path)
        if "://" not in path and not _SHIPPED_BY_US(path):
            self._tracer.note("files", os.path.abspath(fixed))

    def _setting(self, conf: Any, key: str) -> str | None:
        found: str | None = self._ask(lambda: conf.get(key))
        return found

    def _before_setting(self, conf: Any, key: str) -> None:
        if key not in self._settings:
            self._settings[key] = (conf, self._setting(conf, key))

    def _set(self, frame: FrameType) -> None:
        self._before_setting(frame.f_locals["self"]._jconf, frame.f_locals["key"])

    def _configure(self, frame: FrameType) -> None:
        if not is_machinery(frame.f_back):
            given = frame.f_locals
            pairs = given["pairs"] if "pairs" in given else [(given["key"], given["value"])]
            # To look into an iterator would use it up.
            self._configured(pairs if isinstance(pairs, Collection) else ())

    def _configured(self, pairs: Iterable[tuple[str, object]]) -> None:
        self._start_with(",".join(str(value) for key, value in pairs if _NAMES_FILES(key)))

    def _start_with(self, text: str) -> None:
        """A JVM opens its jars before it is traced, and they serve every test that follows."""
        tracer = self._tracer
        for word in _PATH.findall(re.sub(r"\bfile:(//)?", "", text)):
            path = os.path.abspath(re.sub(r"[^/]*\*.*", "", word))
            is_named = "/" in word or "." in word
            if is_named and os.path.exists(path) and not tracer.origins.is_fixed(path + os.sep):
                tracer.everyone["files"].add(path)

    def _build(self, frame: FrameType) -> None:
        self._configured(frame.f_locals["self"]._options.items())
        keys = [key for key in frame.f_locals["self"]._options if not _IS_LABEL(key)]
        self._built_with.update(f"setting:{key}" for key in keys)
        self._tracer.note("prepares", *(f"setting:{key}" for key in keys))
        session = frame.f_globals["SparkSession"]._instantiatedSession
        keys = [key for key in keys if key.startswith("spark.sql.")]
        conf = self._ask(lambda: session._jsparkSession.conf()) if keys else None
        for key in keys if conf is not None else ():
            self._before_setting(conf, key)

    def _ship(self, argument: str, attribute: str | None, frame: FrameType) -> None:
        value = frame.f_locals[argument]
        self._tracer.add(self._closure(getattr(value, attribute) if attribute else value))

    def _block(self, frame: FrameType) -> None:
        """On a hit the block does not run, and so is not seen to read anything."""
        self._tracer.add(self._closure(frame.f_locals["function"], frame.f_locals["arguments"]))
        self._tracer.note("code", DATA)


def _tables(text: str) -> set[str]:
    return {f"table:{word}" for word in _WORD.findall(text.lower())}
