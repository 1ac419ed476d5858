"""Hears of calls, by the cheapest means that coverage and debuggers leave free."""

from __future__ import annotations

import sys
import threading
from collections.abc import Callable
from types import CodeType, FrameType
from typing import Any

from sparkdtc.runner.uses.record import address

_frame_at = sys._getframe
_UNCLAIMED_TOOLS = (3, 4)


class Calls:
    """`on_call` gives false for code that is of no interest, now or later.

    It may put a module's name in `dull`, which spares all calls in that module, or the address of
    some code in `heard`. `on_imported` gets the frame of each interesting module's top level as
    that returns.
    """

    def __init__(
        self,
        on_call: Callable[[FrameType, CodeType], bool],
        on_imported: Callable[[FrameType], None],
    ) -> None:
        self.dull: set[object] = set()
        self.heard: set[int] = set()
        self._on_call = on_call
        self._on_imported = on_imported
        self._monitoring: Any = getattr(sys, "monitoring", None)
        self._tool: int | None = None
        self._trace = self._trace_function()
        self._profile = self._profile_function()
        self._is_on = False
        self._was_lost = False

    def start(self) -> None:
        monitoring = self._monitoring
        free = [one for one in _UNCLAIMED_TOOLS if monitoring and not monitoring.get_tool(one)]
        self._is_on = True
        if free:
            self._monitor(free[0])
            return
        threading.setprofile(self._enter_thread)
        if sys.gettrace() is None:
            sys.settrace(self._trace)
        else:
            self.make_way()

    def stop(self) -> None:
        self._is_on = False
        if self._tool is not None:
            self._monitoring.set_events(self._tool, 0)
            self._monitoring.free_tool_id(self._tool)
            return
        threading.setprofile(None)
        if sys.gettrace() is self._trace:
            sys.settrace(None)
        if sys.getprofile() is self._profile:
            sys.setprofile(None)

    def make_way(self) -> None:
        """Another tool takes the trace function. The profile function costs more, but will do."""
        if self._is_on and self._tool is None and sys.getprofile() is None:
            sys.setprofile(self._profile)

    def note_profiler(self) -> None:
        """Another tool is about to take the profile function."""
        self._was_lost |= sys.getprofile() is self._profile and sys.gettrace() is not self._trace

    def missed_some(self) -> bool:
        """Since the last question. Python also drops a hook that meets the recursion limit."""
        is_hooked = sys.gettrace() is self._trace or sys.getprofile() is self._profile
        missed = self._was_lost or not (is_hooked or self._tool is not None)
        self._was_lost = False
        if missed:
            self.make_way()
        return missed

    def _enter_thread(self, frame: FrameType, event: str, argument: object) -> None:
        """py4j's own thread is busy throughout, and only tells the JVM what it may forget."""
        if type(threading.current_thread()).__module__ == "py4j.clientserver":
            sys.setprofile(None)
        else:
            sys.setprofile(self._profile)
            self._profile(frame, event, argument)

    def _trace_function(self) -> Any:
        dull, heard, on_call = self.dull, self.heard, self._on_call

        def until_return(frame: FrameType, event: str, _: object) -> Any:
            if event == "return":
                self._on_imported(frame)
            return until_return

        # Reading `f_code` raises an audit event, which would double the cost of each call.
        def trace(frame: FrameType, _event: str, _: object) -> Any:
            if frame.f_globals.get("__name__") in dull:
                return None
            code = frame.f_code
            if address(code) in heard or not on_call(frame, code) or code.co_name != "<module>":
                return None
            frame.f_trace_lines = False
            return until_return

        return trace

    def _profile_function(self) -> Any:
        dull, heard, on_call = self.dull, self.heard, self._on_call

        def profile(frame: FrameType, event: str, _: object) -> None:
            if event[:2] == "c_" or frame.f_globals.get("__name__") in dull:
                return
            code = frame.f_code
            if address(code) in heard:
                return
            if event == "call":
                on_call(frame, code)
            elif code.co_name == "<module>":
                self._on_imported(frame)

        return profile

    def _monitor(self, tool: int) -> None:
        monitoring, events, heard = self._monitoring, self._monitoring.events, self.heard

        def started(code: CodeType, _: int) -> object:
            if address(code) in heard:
                return None
            if not self._on_call(_frame_at(1), code):
                return monitoring.DISABLE
            if code.co_name == "<module>":
                monitoring.set_local_events(tool, code, events.PY_RETURN)
            return None

        def returned(*_: object) -> None:
            self._on_imported(_frame_at(1))

        self._tool = tool
        monitoring.use_tool_id(tool, "sparkdtc")
        monitoring.register_callback(tool, events.PY_START, started)
        monitoring.register_callback(tool, events.PY_RESUME, started)
        monitoring.register_callback(tool, events.PY_RETURN, returned)
        monitoring.set_events(tool, events.PY_START | events.PY_RESUME)
