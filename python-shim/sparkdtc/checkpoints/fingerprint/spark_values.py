"""PySpark's own objects, which hold ids, handles and paths in the place of their contents."""

from __future__ import annotations

import re
import sys
from typing import TYPE_CHECKING, Any

from pyspark.sql import functions

from sparkdtc import compat
from sparkdtc.checkpoints import broadcasts
from sparkdtc.checkpoints.fingerprint import objects, shipped
from sparkdtc.checkpoints.fingerprint.context import Place
from sparkdtc.checkpoints.fingerprint.ordering import encode
from sparkdtc.checkpoints.fingerprint.shipped import Built, Global, Unpickled

if TYPE_CHECKING:
    from sparkdtc.checkpoints.fingerprint.walk import Walk

# PySpark draws a missing seed below 2**63. People do not type numbers this large.
_LARGEST_CHOSEN_SEED = 2**44
_LARGE_BROADCAST = 1 << 22
_CONVERTERS = ("numpy", "pandas", "pyarrow")
_CONVERTS = re.compile("udt?f$|Pandas$|Arrow$|^createDataFrame$")
_SUBSTITUTION = re.compile(rb"\$\{(env|system):")
_PROFILER_PARAMS = ("PStatsParam", "MemUsageParam")
_SESSIONS = ("SparkSession", "SparkContext", "SQLContext")


class SparkValues:
    def __init__(self, walk: Walk) -> None:
        self._walk = walk
        self.jvm_inputs: list[Any] = []
        """The DataFrames, RDDs and Columns met, which only the JVM can key."""
        self.session: Any = None
        self._broadcasts: dict[object, Unpickled | None] = {}

    def built(self, maker: Global, built: Built, place: Place, exposed: bool) -> bool:
        """Writes the object and returns True if it needs more than its pickled form."""
        if not maker.module.startswith("pyspark."):
            return False
        if maker.name == "_from_id":
            self._broadcast(built.args[0], place, exposed)
        elif maker.name == "_deserialize_accumulator":
            self._accumulator(built.args[2], place)
        elif maker.module == "pyspark.rddsampler" and _has_drawn_seed(built.state):
            assert isinstance(built.state, dict)
            self._walk.evidence.doubt("volatile", "An RDD is sampled without a seed")
            self._walk.values.add((maker, {**built.state, "_seed": None}), place)
        else:
            return False
        return True

    def live(self, value: Any, place: Place, exposed: bool) -> bool:
        """The same for an object of the driver."""
        walk = self._walk
        kinds = {k.__name__: k for k in type(value).__mro__ if k.__module__.startswith("pyspark.")}
        library = type(value).__module__.partition(".")[0]
        if "Broadcast" in kinds:
            number = value._jbroadcast.id()
            broadcasts.remember(value, number)
            self._broadcast(number, place, exposed)
            # Once read on the driver, `value` is a copy that can be changed.
            walk.values.add(vars(value).get("_value"), place, exposed)
        elif "Accumulator" in kinds:
            self._accumulator(value.accum_param, place)
        elif not kinds.keys().isdisjoint(_SESSIONS):
            # The engine keys the session's settings.
            walk.write(place, sorted(kinds))
            if "SparkSession" in kinds:
                self._session(value)
        elif "UserDefinedFunction" in kinds or "UserDefinedTableFunction" in kinds:
            self.udf()
            settings = ("_returnType", "_return_type", "_name", "evalType", "deterministic")
            walk.values.add((value.func, [vars(value).get(name) for name in settings]), place)
        elif "WindowSpec" in kinds:
            self._jvm_input(functions.row_number().over(value)._jc, place)
        elif "RDD" in kinds:
            self._jvm_input(compat.java_rdd(value._jrdd), place)
            walk.values.add((value._jrdd_deserializer, value.partitioner), place)
        elif kinds and (handle := vars(value).get("_jdf") or vars(value).get("_jc")) is not None:
            self._jvm_input(handle, place)
            if "DataFrame" in kinds:
                self._session(value.sparkSession)
        elif library in ("py4j", "_pytest"):
            what = (
                "an object of the JVM" if library == "py4j" else f"pytest's {type(value).__name__}"
            )
            cause = f"{place.part} holds {what}, which cannot be identified"
            walk.evidence.doubt("opaque", cause, "Make it inside the block, or pass plain values")
        else:
            return False
        return True

    def plain(self, data: object, place: Place) -> None:
        """Any text in a block may be SQL, in which Spark substitutes before there is a plan."""
        found = _SUBSTITUTION.search(encode(data)) if self._walk.on_driver else None
        if found:
            cause = f"{place.part} has {found[0].decode()}...}}, which Spark fills in from outside"
            self._walk.evidence.doubt("external", cause)

    def udf(self) -> None:
        """Spark converts the arguments of a UDF with libraries that its code need not name."""
        for library in _CONVERTERS:
            self._walk.modules.library(library)

    def finish(self) -> None:
        if self._walk.on_driver and any(map(_CONVERTS.search, self._walk.labels.attributes)):
            self.udf()

    def _session(self, session: Any) -> None:
        first = self.session = self.session or session
        if first is not session and not first._jsparkSession.equals(session._jsparkSession):
            cause = "The block uses two sessions, and only one's settings can be in the key"
            self._walk.evidence.doubt("opaque", cause, "Use one session in it")

    def _jvm_input(self, handle: object, place: Place) -> None:
        if self._walk.on_driver:
            self._walk.write(place, "keyed by the JVM")
            self.jvm_inputs.append(handle)
        else:
            cause = f"{place.part} is a DataFrame, RDD or Column, which workers cannot use"
            self._walk.evidence.doubt("opaque", cause, "Pass its rows in its place")

    def broadcast_value(self, number: Any, place: Place) -> Unpickled | None:
        if number not in self._broadcasts:
            pickled = self._walk.settings.read_broadcast(number)
            if pickled is None:
                self._walk.evidence.doubt(
                    "opaque",
                    f"{place.part} holds a broadcast whose value cannot be read back",
                    "Import sparkdtc before using it, and do not destroy it before the action",
                )
            self._broadcasts[number] = None if pickled is None else shipped.load(pickled)
        return self._broadcasts[number]

    def _broadcast(self, number: object, place: Place, exposed: bool) -> None:
        self._walk.write(place, "broadcast")
        found = self.broadcast_value(number, place)
        if found:
            self._walk.values.add_pickle(found, _LARGE_BROADCAST, place, exposed)

    def _accumulator(self, param: object, place: Place) -> None:
        self._walk.write(place, "accumulator")
        kind = objects.address(shipped.described(param)) or objects.class_address(param)
        if not (kind and kind.module == "pyspark.profiler" and kind.name in _PROFILER_PARAMS):
            cause = f"{place.part} is or holds an accumulator, which a hit would leave empty"
            self._walk.evidence.doubt("effect", cause, "Update it after the checkpoint")


def broadcast_id(value: object) -> object | None:
    maker = objects.class_address(value) if isinstance(value, Built) else None
    is_broadcast = maker and maker.name == "_from_id" and maker.module.startswith("pyspark.")
    return value.args[0] if is_broadcast and isinstance(value, Built) else None


def _has_drawn_seed(state: object) -> bool:
    seed = state.get("_seed") if isinstance(state, dict) else None
    return isinstance(seed, int) and _LARGEST_CHOSEN_SEED < seed <= sys.maxsize
