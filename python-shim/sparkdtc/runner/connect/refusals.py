"""Reports each reach for a SparkContext or an RDD, since code may catch the error that it gets."""

from __future__ import annotations

import functools
import sys
import sysconfig
from collections.abc import Callable
from types import FrameType, SimpleNamespace
from typing import Any, NoReturn

from sparkdtc.reflection import next_instruction
from sparkdtc.runner import channel
from sparkdtc.runner.failures import UNSUPPORTED

_OURS = ("pyspark", "_pytest", "sparkdtc")
_STANDARD_LIBRARY = sysconfig.get_path("stdlib")


class Refusals:
    def __init__(self, callers_site: Callable[[], str | None]) -> None:
        self._callers_site = callers_site

    def refuse_context(self) -> NoReturn:
        error = NotImplementedError("A SparkContext cannot be started on a Spark Connect run.")
        self._note(error, "SparkContext", is_certain=True)
        raise error

    def watch(self, owner: Any, *names: str) -> None:
        """Spark refuses some of these in a property, and the others in `__getattr__`."""
        missing = owner.__getattr__

        def get(thing: object, name: str, spark_get: Callable[[Any], Any] | None = None) -> Any:
            try:
                return spark_get(thing) if spark_get else missing(thing, name)
            except Exception as error:
                if name not in names:
                    raise
                caller = sys._getframe(1)
                if name == "sparkContext" and _goes_on_to(caller, "setLogLevel"):
                    return SimpleNamespace(setLogLevel=self._skip_log_level)
                self._note(error, name, _means_it(caller, name))
                raise

        owner.__getattr__ = get
        for name in names:
            declared = vars(owner).get(name)
            if isinstance(declared, property):
                getter = functools.partial(get, name=name, spark_get=declared.fget)
                setattr(owner, name, property(getter))

    def _note(self, error: Exception, feature: str, is_certain: bool) -> None:
        facts = {"feature": feature, "site": self._callers_site()}
        setattr(error, UNSUPPORTED, facts)
        if is_certain:
            channel.emit("unsupported", **facts)

    def _skip_log_level(self, logLevel: str) -> None:
        """Many fixtures have this one line, and no result depends on it."""
        channel.warn(f"{self._callers_site()} sets the log level, which the server keeps as it is.")


def _goes_on_to(caller: FrameType, attribute: str) -> bool:
    op = next_instruction(caller)
    return op is not None and op.opname in ("LOAD_ATTR", "LOAD_METHOD") and op.argval == attribute


def _means_it(caller: FrameType, name: str) -> bool:
    """Tools list an object's attributes, and libraries try private ones to tell its kind."""
    file = caller.f_code.co_filename
    if str(caller.f_globals.get("__name__")).partition(".")[0] in _OURS:
        return False
    if "site-packages" in file or "dist-packages" in file:
        return not name.startswith("_")
    return not file.startswith(_STANDARD_LIBRARY)
