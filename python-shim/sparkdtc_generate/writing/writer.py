"""Writes a pytest file that expects what was recorded."""

from __future__ import annotations

import builtins
import re
import textwrap
from collections.abc import Mapping
from typing import Any

from sparkdtc_generate.probing import hook
from sparkdtc_generate.results import HANG, Outcome, Part
from sparkdtc_generate.subject import Subject
from sparkdtc_generate.writing.literals import (
    WIDTH,
    Brackets,
    Literals,
    NoLiteral,
    Source,
    after,
    call,
    lines,
    quoted,
)

STEADY = {"spark.sql.adaptive.enabled": "false", "spark.sql.shuffle.partitions": "1"}
"""With adaptive execution, an empty side of a join races with one that crashes."""

_RESERVED = ("sc", "spark", "pytest", "result", "expected", "steady", *dir(builtins))
_STANDARD = ("datetime", "decimal")
_LIBRARIES = ("pyspark", "py4j", "sparkdtc")
_STEADY_FIXTURE = '''@pytest.fixture(autouse=True)
def steady(spark):
    """With adaptive execution, an empty side of a join races with one that crashes."""
    settings = {settings}
    before = {{key: spark.conf.get(key) for key in settings}}
    for key, value in settings.items():
        spark.conf.set(key, value)
    yield
    for key, value in before.items():
        spark.conf.set(key, value)'''


class Writer:
    def __init__(self, subject: Subject, ddls: Mapping[str, str]) -> None:
        """`ddls` has the schema of each DataFrame parameter."""
        self._subject = subject
        self._literals = literals = Literals(_RESERVED)
        self._function = literals.imported(subject.module, subject.path)
        if subject.is_method:
            self._function = "().".join(self._function.rsplit(".", 1))
        self._variables = {one.name: one.name for one in subject.parameters}
        for name in subject.named("rdd") + subject.named("frame"):
            self._variables[name] = literals.unused(name)
        self._constants: dict[tuple[str, str], str] = {}
        self._schemas = {name: self._constant(name, ddl) for name, ddl in ddls.items()}
        self._fixture = "spark" if ddls or subject.named("spark") else "sc"
        self._sc = "sc" if self._fixture == "sc" else "spark.sparkContext"
        self._uses_pytest = bool(ddls)

    def file_name(self) -> str:
        module, path = self._subject.module.rpartition(".")[2], self._subject.path
        return f"test_{_identifier(path if path == module else f'{module} {path}')}_generated.py"

    def text(self, header: list[str], tests: list[tuple[dict[str, Any], Outcome]]) -> str:
        blocks = [self._test(test, outcome) for test, outcome in tests]
        if self._schemas:
            settings = lines(self._literals.whole(STEADY), 0)[0]
            blocks.insert(0, _STEADY_FIXTURE.format(settings=settings))
        constants = [_assignment(name, ddl) for (_, ddl), name in self._constants.items()]
        top = ["\n".join(_comments(header, 0)), *self._imports(), "\n".join(constants)]
        return "\n\n\n".join(["\n\n".join(filter(None, top)), *blocks]) + "\n"

    def body(self, outcome: Outcome) -> list[str]:
        """Raises `NoLiteral` if no test can state the outcome."""
        inputs = [
            after(f"{self._variables[n]} = ", self._input(n, r)) for n, r in outcome.rows.items()
        ]
        given = [line for one in inputs for line in lines(one, 1)]
        if (crash := outcome.crash) is None:
            checks = [line for part in outcome.parts for line in self._check(part)]
            return [*given, *lines(after("result = ", self._call()), 1), *checks]
        self._uses_pytest = True
        if crash is HANG:
            skip = call("pytest.skip", quoted(crash.message))
            return [*given, *lines(skip, 1), *lines(self._call(), 1)]
        if crash.pattern is None:
            raises = call("pytest.raises", self._literals.of_class(crash.raised))
        else:
            raises = call("pytest.raises", "Exception", match=_raw(crash.pattern))
        runs = [f"result{one.accessor}.collect()" for one in outcome.parts]
        called: Source = after("result = ", self._call()) if runs else self._call()
        if [one.accessor for one in outcome.parts] == [""]:
            called, runs = self._call()._replace(end=").collect()"), []
        inside = [line for one in (called, *runs) for line in lines(one, 2)]
        return [*given, *lines(after("with ", raises), 1, ":"), *inside]

    def _test(self, test: dict[str, Any], outcome: Outcome) -> str:
        room = WIDTH - len("def test_99(spark):")
        words = textwrap.shorten(_identifier(test["name"]).replace("_", " "), room, placeholder="")
        stem, number = f"test_{words.replace(' ', '_') or 'case'}", 1
        name = stem
        while not self._literals.is_unused(name):
            number += 1
            name = f"{stem}_{number}"
        start = f"def {self._literals.unused(name)}({self._fixture}):"
        body = self.body(outcome)
        return "\n".join([start, *_comments(test["notes"], 1), *self._late_imports(body), *body])

    def _late_imports(self, body: list[str]) -> list[str]:
        words = set(re.findall(r"\w+", "\n".join(body)))
        used = [
            f"    from {module} import {_aliased(name, local)}"
            for (module, name), local in sorted(self._literals.imports.items())
            if self._is_late(module) and local in words
        ]
        return [*used, ""] if used else []

    def _is_late(self, module: str) -> bool:
        return self._subject.is_imported_late and module in hook.modules

    def _input(self, name: str, rows: list[Any]) -> Source:
        listed = self._literals.whole(rows, plain_rows=name in self._schemas)
        if name not in self._schemas:
            return call(f"{self._sc}.parallelize", listed, "1")
        return call("spark.createDataFrame", listed, self._schemas[name])._replace(
            end=").coalesce(1)"
        )

    def _call(self) -> Brackets:
        args: list[Source] = []
        for one in self._subject.parameters:
            value: Source = {"spark": "spark", "sc": self._sc}.get(
                one.role, self._variables[one.name]
            )
            if one.role in ("plain", "broadcast"):
                value = self._literals.whole(one.value)
            if one.role == "broadcast":
                value = call(f"{self._sc}.broadcast", value)
            if one.role != "default":
                args.append(after(f"{one.name}=", value) if one.is_by_name else value)
        return call(self._function, *args)

    def _check(self, part: Part) -> list[str]:
        literals, actual = self._literals, f"result{part.accessor}"
        try:
            expected = literals.whole(part.content, plain_rows=part.form == "frame")
        except NoLiteral as reason:
            if part.form == "value":
                raise
            count = f"len({actual})" if part.form == "rows" else f"{actual}.count()"
            note = _comments([f"The rows are only counted, since {reason}."], 1)
            return [*note, f"    assert {count} == {len(part.content)}"]
        if part.form == "value" and (part.content is None or isinstance(part.content, bool)):
            return [f"    assert {actual} is {expected}"]
        if part.form == "value" and isinstance(part.content, float):
            self._uses_pytest = True
            is_nan = {"nan_ok": "True"} if part.content != part.content else {}
            expected = call("pytest.approx", expected, rel="1e-9", **is_nan)
            return lines(after(f"assert {actual} == ", expected), 1)
        if part.form == "value" and _compares_plainly(part.content) and not literals.has_reals:
            return lines(after(f"assert {actual} == ", expected), 1)
        if part.form == "value":
            actual, expected = f"[{actual}]", Brackets("[", [expected], "]")
        options = {"ordered": "True"} if part.is_sorted else {}
        options.update({"rel_tol": "1e-9"} if literals.has_reals else {})
        options.update({"unordered_arrays": "True"} if literals.has_groups else {})
        if part.form in ("value", "rows"):
            actual = f"{self._sc}.parallelize({actual}, 1)"
        checks = []
        if part.form == "frame":
            schema = self._constant(f"result {part.accessor}", part.ddl)
            checks = lines(
                call(literals.imported("sparkdtc", "assert_schema_equal"), actual, schema), 1
            )
        compare = literals.imported("sparkdtc", "assert_equal")
        whole = lines(call(compare, actual, expected, **options), 1)
        if len(whole) > 1:
            whole = lines(after("expected = ", expected), 1)
            whole += lines(call(compare, actual, "expected", **options), 1)
        return checks + whole

    def _constant(self, name: str, ddl: str) -> str:
        if (name, ddl) not in self._constants:
            self._constants[name, ddl] = self._literals.unused(
                f"{_identifier(name).upper()}_SCHEMA"
            )
        return self._constants[name, ddl]

    def _imports(self) -> list[str]:
        by_module: dict[str, list[str]] = {}
        # As isort has it: classes before functions.
        for (module, name), local in sorted(self._literals.imports.items()):
            if not self._is_late(module):
                by_module.setdefault(module, []).append(_aliased(name, local))
        groups: list[list[str]] = [[], ["import pytest"] if self._uses_pytest else [], []]
        for module, names in by_module.items():
            top, line = module.partition(".")[0], f"from {module} import {', '.join(names)}"
            wrapped = lines(Brackets(f"from {module} import (", names, ")"), 0)
            group = 0 if top in _STANDARD else 1 if top in _LIBRARIES else 2
            groups[group] += [line] if len(line) <= WIDTH else wrapped
        return ["\n".join(group) for group in groups]


def _aliased(name: str, local: str) -> str:
    return name if name == local else f"{name} as {local}"


def _compares_plainly(value: Any) -> bool:
    if isinstance(value, dict):
        return all(map(_compares_plainly, value.values()))
    if isinstance(value, (tuple, list, set, frozenset)):
        return all(map(_compares_plainly, value))
    return value is None or isinstance(value, (str, int, bytes))


def _identifier(words: str) -> str:
    spaced = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", " ", words)
    return "_".join(re.findall(r"[a-z0-9]+", spaced.lower()))


def _raw(pattern: str) -> str:
    is_simple = "\\" in pattern and pattern.isprintable() and '"' not in pattern
    return f'r"{pattern}"' if is_simple else quoted(pattern)


def _comments(notes: list[str], depth: int) -> list[str]:
    start = "    " * depth + "# "
    # A comment in the first two lines that spells "coding:" would choose the file's encoding.
    shown = (re.sub(r"coding(?=[:=])", "coding ", "".join(map(_visible, one))) for one in notes)
    options: dict[str, Any] = {"break_long_words": False, "break_on_hyphens": False}
    wrapped = (textwrap.wrap(one, WIDTH - len(start), **options) or [""] for one in shown)
    return [(start + line).rstrip() for one in wrapped for line in one]


def _visible(character: str) -> str:
    return character if character.isprintable() else repr(character)[1:-1]


def _assignment(name: str, text: str) -> str:
    text = re.sub(r",(?=[\w`]+ [A-Z])", ", ", text) if "`" not in text else text
    if len(line := f"{name} = {quoted(text)}") <= WIDTH:
        return line
    pieces = [""]
    for word in re.findall(r".*?(?:, |$)", text, re.DOTALL):
        if len(pieces[-1] + word) > WIDTH - 8 and pieces[-1]:
            pieces.append("")
        pieces[-1] += word
    return "\n".join([f"{name} = (", *(f"    {quoted(one)}" for one in pieces), ")"])
