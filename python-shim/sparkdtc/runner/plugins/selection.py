"""A pytest plugin that keeps to what the plan and the round select."""

from __future__ import annotations

from typing import Any

import pytest
from _pytest.reports import CollectReport

from sparkdtc.runner import channel
from sparkdtc.runner.plan import Plan, is_under
from sparkdtc.runner.plugins.nodes import file_of, id_of, path_of
from sparkdtc.runner.rounds import Backlog

KEEP_MASTER = "keep_master"


class Selection:
    def __init__(self, plan: Plan, backlog: Backlog, is_on_cluster: bool, listing: bool) -> None:
        self._plan = plan
        self._backlog = backlog
        self._round = backlog.current
        self._is_on_cluster = is_on_cluster
        self._listing = listing
        needed = plan.only if not plan.shares else None
        if self._round.number > 1:
            needed = frozenset([*self._round.tests, *self._round.files])
        self._needed = None if needed is None else frozenset(map(file_of, needed))

    def id_of(self, node: Any) -> str:
        return id_of(node, self._plan.project)

    def may_leave_out(self, collector: Any) -> bool:
        """pytest gives up if it does not find what an argument names."""
        path = path_of(collector)
        is_folder = isinstance(collector, getattr(pytest, "Directory", ()))  # From pytest 8 on.
        if is_folder:
            return not collector.session.isinitpath(path, with_parents=True)
        if not isinstance(collector, pytest.File) or isinstance(collector, pytest.Package):
            return False
        return not any(f"{path.name}::" in str(arg) for arg in collector.config.args)

    def pytest_configure(self, config: Any) -> None:
        config.addinivalue_line(
            "markers", f"{KEEP_MASTER}: on a cluster run, keep this test on its own local master."
        )
        if self._plan.fail_fast:
            config.option.maxfail = 1
        if self._needed is not None:
            # These choose by the last run's failures, which this very run has changed.
            config.option.lf = config.option.stepwise = False

    @pytest.hookimpl(tryfirst=True)
    def pytest_make_collect_report(self, collector: pytest.Collector) -> CollectReport | None:
        name = self.id_of(collector)
        is_unneeded = self._needed is not None and not (
            is_under(name, self._needed) or any(i.startswith(f"{name}/") for i in self._needed)
        )
        if name in self._plan.done or (is_unneeded and self.may_leave_out(collector)):
            return CollectReport(collector.nodeid, "passed", None, [])
        if isinstance(collector, pytest.Module):
            channel.emit("suite", id=name)
        return None

    # After every plugin's say on the items, so that all drivers cut their shares from one list.
    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_finish(self, session: pytest.Session) -> None:
        channel.emit("suite")
        ids = {item: self.id_of(item) for item in session.items}
        new = self._newly_selected(list(ids.values()))
        if not self._listing:
            channel.emit("selected", ids=[one for one in ids.values() if one in new])
        wanted = new | set(self._round.tests)
        if self._is_on_cluster and not self._listing:
            marked = {one for item, one in ids.items() if item.get_closest_marker(KEEP_MASTER)}
            self._backlog.local_tests |= marked & wanted
            wanted -= marked
        if self._plan.fail_fast and session.shouldfail:
            wanted = set()
        session.config.hook.pytest_deselected(items=[i for i in ids if ids[i] not in wanted])
        session.items[:] = [item for item in session.items if ids[item] in wanted]
        ranks = {one: rank for rank, one in enumerate(self._plan.order)}
        session.items.sort(key=lambda item: ranks.get(ids[item], len(ranks)))

    def _newly_selected(self, ids: list[str]) -> set[str]:
        chosen = [one for one in ids if self._plan.selects(one)]
        groups = {"": chosen}
        if self._round.number > 1:
            # Shares put such files off to different rounds, so each file is shared out by itself.
            groups, late = {}, frozenset(self._round.files)
            for one in chosen:
                if is_under(one, late):
                    groups.setdefault(file_of(one), []).append(one)
        channel.emit("collected", count=sum(map(len, groups.values())))
        shared = {one for group in groups.values() for one in self._plan.share_of(group)}
        return shared - self._plan.done
