"""A pytest plugin that runs one test in place of the project's, which answers the command.

So the function meets what the tests that are written for it will: the project's paths, its
``conftest.py`` and its own ``spark`` fixture.
"""

from __future__ import annotations

import itertools
import json
import os
import time
import traceback
from pathlib import Path
from types import ModuleType
from typing import Any

import pytest

from sparkdtc.checkpoints import bridge
from sparkdtc.runner.workers.shipping import code_files
from sparkdtc_generate.answers import Answers, tests_folder
from sparkdtc_generate.errors import UsageError
from sparkdtc_generate.probing import hook
from sparkdtc_generate.probing.shipping import failed_import

_POLL_SECONDS = 0.003
_TEST = "test_generate"


class Generation:
    def __init__(self, project: str, folder: str) -> None:
        self._project = project
        self._folder = Path(folder)
        self._answers: Answers | None = None
        hook.install_for(project)
        bridge.turn_off()

    def arguments(self) -> list[str]:
        """pytest wants a file that is there. Its folder decides which fixtures apply."""
        root = Path(self._project)
        conftests = (root / tests_folder(self._project) / "conftest.py", root / "conftest.py")
        files = itertools.chain(conftests, code_files(root), [Path(__file__)])
        modules = (one for one in files if one.suffix == ".py" and one.name != "__init__.py")
        return ["-m", "", "-k", "", "--assert=plain", str(next(filter(Path.is_file, modules)))]

    @pytest.hookimpl(tryfirst=True)
    def pytest_configure(self, config: pytest.Config) -> None:
        vars(config.option).update(doctestmodules=False, timeout=0)

    @pytest.hookimpl(tryfirst=True)
    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        """Linting plugins make a test of any file."""
        items[:] = [one for one in items if one.name == _TEST]

    @pytest.hookimpl(tryfirst=True, optionalhook=True)
    def pytest_collect_directory(self, path: Path, parent: pytest.Collector) -> Any:
        """pytest would import the package of the file in `arguments`, which may need a session."""
        has_tests = Path(self._project, tests_folder(self._project)).is_relative_to(path)
        return None if has_tests else pytest.Dir.from_parent(parent, path=path)

    @pytest.hookimpl(tryfirst=True)
    def pytest_pycollect_makemodule(self, module_path: Path, parent: pytest.Collector) -> Any:
        def test_generate(request: pytest.FixtureRequest) -> None:
            self._serve(request)

        made = ModuleType("generate")
        vars(made)[_TEST] = test_generate

        class Made(pytest.Module):
            def _getobj(self) -> ModuleType:
                return made

            def collect(self) -> list[pytest.Item]:
                return [pytest.Function.from_parent(self, name=_TEST)]

        return Made.from_parent(parent, path=module_path)

    def _serve(self, request: pytest.FixtureRequest) -> None:
        for number in itertools.count(1):
            asked, answered = (self._folder / f"{number}.{end}.json" for end in ("ask", "answer"))
            while not asked.exists():
                if not self._folder.exists():
                    return
                time.sleep(_POLL_SECONDS)
            question = json.loads(asked.read_bytes())
            if question["ask"] == "end":
                return
            draft = answered.with_suffix(".draft")
            draft.write_text(self._reply(question["ask"], question["of"], request), "ascii")
            os.replace(draft, answered)

    def _reply(self, ask: str, of: dict[str, Any], request: pytest.FixtureRequest) -> str:
        try:
            if ask == "describe":
                self._answers = Answers(of, self._project, lambda: request.getfixturevalue("spark"))
                of = {}
            return json.dumps({"answer": getattr(self._answers, ask)(**of)}, allow_nan=False)
        except UsageError as error:
            return json.dumps({"error": str(error), "isUsage": True})
        except Exception:
            traceback.print_exc()
            trace = traceback.format_exc()
            if problem := failed_import(trace):
                return json.dumps({"error": problem, "isUsage": True})
            return json.dumps({"error": f"The driver failed to {ask}:\n{trace}"})
