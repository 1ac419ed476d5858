"""The bytecode scanner against the syntax tree of real code, for the Python that runs this."""

import ast
import importlib.util
from pathlib import Path

import pytest

from sparkdtc.checkpoints.fingerprint.scanner import facts_of
from sparkdtc.checkpoints.fingerprint.uses import Call, is_attribute


def calls_in_source(tree):
    """(`a.b.c`, positional count, keywords) of each plain call."""
    for node in ast.walk(tree):
        if not isinstance(node, ast.Call):
            continue
        spread = any(isinstance(a, ast.Starred) for a in node.args)
        keywords = tuple(keyword.arg for keyword in node.keywords)
        name = ast.unparse(node.func)
        plain = name.replace(".", "").isidentifier() and ".__" not in f".{name}"
        if plain and not spread and None not in keywords and name != "super":
            yield name, len(node.args), keywords


def calls_in_bytecode(code):
    for use in facts_of(code).uses:
        name = [str(use.expr.name).partition("#")[0]]
        for step in use.expr.steps:
            if isinstance(step, Call):
                yield ".".join(name), len(step.args), tuple(key for key, _ in step.keywords)
            if not is_attribute(step):
                break
            name.append(step)


@pytest.mark.parametrize("module", ["asyncio.tasks", "dataclasses", "shutil", "statistics"])
def test_every_call_is_found_with_its_arguments(module):
    text = Path(importlib.util.find_spec(module).origin).read_text(encoding="utf-8")
    expected = set(calls_in_source(ast.parse(text)))
    found = set(calls_in_bytecode(compile(text, module, "exec")))
    assert len(expected) > 50
    assert expected - found == set()
