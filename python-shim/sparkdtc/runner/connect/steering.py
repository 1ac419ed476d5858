"""Sends every request for a session to the server, whatever master it names."""

from __future__ import annotations

import functools
import os
import re
from collections.abc import Callable, Mapping
from typing import Any
from weakref import WeakSet

from pyspark import SparkContext
from pyspark.errors import AnalysisException
from pyspark.sql import SparkSession
from pyspark.sql.connect.dataframe import DataFrame
from pyspark.sql.connect.session import SparkSession as RemoteSession

from sparkdtc import api
from sparkdtc.checkpoints import bypasses
from sparkdtc.runner import channel
from sparkdtc.runner.connect.artifacts import KINDS, Artifacts
from sparkdtc.runner.connect.refusals import Refusals
from sparkdtc.runner.contexts import Contexts
from sparkdtc.runner.plan import Plan

# With it, PySpark's functions build Connect's columns and not the JVM's.
_CONNECT_MODE = "SPARK_CONNECT_MODE_ENABLED"
_NOT_SENT = re.compile(
    r"spark\.(master|remote|api\.mode|app\..+|ui\..+|log\.level|driver\.(host|port|bindAddress))"
)


class Steering:
    def __init__(self, remote: str, plan: Plan, contexts: Contexts) -> None:
        self._remote = remote
        self._contexts = contexts
        self._is_forced = bool(contexts.forced_master)
        self._refusals = Refusals(contexts.callers_site)
        self._artifacts = Artifacts(plan, contexts.interpreters_own)
        self._sessions: WeakSet[Any] = WeakSet()
        given = bypasses.remote_conf().items()
        self._submitted = {key: value for key, value in given if not key.startswith("spark.dtc.")}

    def install(self) -> None:
        builder: Any = SparkSession.Builder
        for name in ("getOrCreate", "create"):
            setattr(builder, name, self._steered(getattr(builder, name), name))
        self._watch_contexts()
        self._watch_sessions()
        self._refusals.watch(RemoteSession, "sparkContext", "_sc", "_jsc", "_jvm", "_jsparkSession")
        self._refusals.watch(DataFrame, "rdd", "_jdf")
        # In PySpark 3.5 it is no subclass of the classic one.
        DataFrame.dtCheckpoint = api.dtCheckpoint  # type: ignore[attr-defined]
        self._contexts.on_sync = self._sync
        if self._is_forced:
            # Before any import, for the sake of a UDF that a module defines.
            os.environ[_CONNECT_MODE] = "1"

    def _steered(self, build: Callable[[Any], Any], name: str) -> Callable[[Any], Any]:
        @functools.wraps(build)
        def steered(builder: Any) -> Any:
            asked = dict(builder._options)
            wanted = str(asked.get("spark.remote") or asked.get("spark.master") or self._remote)
            if wanted.startswith("sc://"):
                if SparkContext._active_spark_context is not None:
                    return build(builder)
            elif self._may_be_classic():
                return build(builder)
            else:
                self._note_override(wanted)
                wanted = self._remote
            os.environ[_CONNECT_MODE] = "1"
            session = getattr(RemoteSession.Builder().remote(wanted), name)()
            self._apply(session, asked, self._contexts.callers_site() or "The code")
            return session

        return steered

    def _watch_contexts(self) -> None:
        context_class: Any = SparkContext
        construct = context_class.__init__

        @functools.wraps(construct)
        def init(*args: Any, **kwargs: Any) -> None:
            if not self._may_be_classic():
                self._refusals.refuse_context()
            construct(*args, **kwargs)

        context_class.__init__ = init

    def _watch_sessions(self) -> None:
        session_class: Any = RemoteSession
        construct, renew = session_class.__init__, vars(session_class).get("newSession")

        @functools.wraps(construct)
        def init(session: Any, connection: Any, *args: Any, **kwargs: Any) -> None:
            if self._is_forced and connection != self._remote:
                self._note_override(_shown(connection))
                connection = self._remote
            construct(session, connection, *args, **kwargs)
            self._prepare(session, _shown(connection))

        def new_session(session: Any) -> Any:
            new = renew(session)
            if new not in self._sessions:
                self._prepare(new, session._sparkdtc_master)
            return new

        session_class.__init__ = init
        session_class._sparkdtc_master = _shown(self._remote)
        if renew is not None:
            session_class.newSession = functools.wraps(renew)(new_session)

    def _may_be_classic(self) -> bool:
        """With --keep-master. One process cannot use both kinds of session at a time."""
        if self._is_forced:
            return False
        if self._live():
            site = self._contexts.callers_site() or "A test"
            self._contexts.put_off(f"{site} keeps its master, but a Connect session is in use")
            return False
        os.environ.pop(_CONNECT_MODE, None)
        return True

    def _note_override(self, wanted: str) -> None:
        if wanted != _shown(self._remote):
            channel.emit("master-overridden", wanted=wanted, site=self._contexts.callers_site())

    def _prepare(self, session: Any, master: str) -> None:
        session._sparkdtc_master = master
        channel.emit(
            "remote-session", master=master, id=session._session_id, user=session.client._user_id
        )
        channel.emit("phase", phase="set-up")
        try:
            self._apply(session, self._submitted, "The run")
            self._artifacts.sync(session)
            self._sessions.add(session)
        except BaseException:
            session.client.close()
            raise
        finally:
            channel.emit("phase", phase=self._contexts.phase)

    def _apply(self, session: Any, settings: Mapping[str, Any], asker: str) -> None:
        refused = []
        for key, value in settings.items():
            if key in KINDS:
                self._artifacts.send(session, key, str(value).split(","))
            elif value is not None and not _NOT_SENT.fullmatch(key):
                try:
                    session.conf.set(key, value)
                except AnalysisException:
                    refused += [key] if session.conf.get(key, None) != str(value) else []
        if refused:
            channel.warn(
                f"{asker} asks for {', '.join(sorted(refused))}, which a session cannot set. The "
                "Spark Connect server keeps what it was started with."
            )

    def _live(self) -> list[Any]:
        return [session for session in self._sessions if not session.is_stopped]

    def _sync(self) -> None:
        for session in self._live():
            self._artifacts.sync(session)


def _shown(connection: Any) -> str:
    """Without its parameters, of which one may be a token."""
    text = connection if isinstance(connection, str) else f"sc://{connection.endpoint}"
    return re.sub(r"(?<=[^/:])[/;].*", "", text)
