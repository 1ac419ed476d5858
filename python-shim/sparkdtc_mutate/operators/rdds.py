"""The paper's operators for one RDD transformation."""

from __future__ import annotations

import ast
import sys
from collections.abc import Iterator

from sparkdtc_mutate import methods
from sparkdtc_mutate.module import Edit
from sparkdtc_mutate.operators import sets
from sparkdtc_mutate.shapes import Shape, can_be_distinct
from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import argument, is_spread, names_in

_TRIVIAL = "trivial-value"
# In each, {} stands for the original value.
_VALUES = {
    "int": ["0", "1", str(2**31 - 1), str(-(2**31)), "-{}"],
    "float": ["0.0", "1.0", repr(sys.float_info.max), repr(-sys.float_info.max), "-{}"],
    "bool": ["True", "False", "not {}"],
    "str": ['""'],
    "list": ["{}[:1]", "{}[1:]", "{}[::-1]", "[]"],
    "set": ["set(sorted({}, key=repr)[:1])", "set(sorted({}, key=repr)[1:])", "set()"],
}
_TRIVIAL_VALUES = {*_VALUES["int"][2:4], *_VALUES["float"][2:4], '""', "{}[::-1]", "None"}
_HIDE_NAMES = (ast.Lambda, ast.comprehension, ast.JoinedStr, ast.NamedExpr)
_DEFAULTS = {"int": "0", "float": "0.0", "bool": "False", "str": '""'}


def mutate(step: Step) -> None:
    name = step.name
    if name != "distinct" and name in (*methods.RDD_UNARY, *methods.RDD_BINARY):
        _insert_distinct(step)
    if name == "distinct":
        step.add("DTD", "distinct is deleted", step.deleted())
    if is_spread(step.call):
        return
    if name in methods.MAPPINGS:
        _replace_mapping(step)
    elif name == "filter":
        _mutate_filter(step)
    elif name in methods.RDD_SETS:
        sets.mutate(step, [one for one in methods.RDD_SETS if one != name], name != "subtract")
    elif name in methods.COMBINERS:
        _replace_combiner(step)
    elif name in methods.RDD_JOINS:
        _replace_join(step)
    elif name in methods.RDD_SORTS:
        step.add("OTD", f"{name} is deleted", step.deleted())
        step.add("OTI", f"{name} is inverted", step.inverted(methods.RDD_SORTS[name]))


def _insert_distinct(step: Step) -> None:
    # Python cannot hash lists, and tells objects without `__eq__` apart anyway.
    if can_be_distinct(step.shape_at("out")):
        trait = "after-aggregation" if step.name in methods.RDD_GROUPINGS else None
        step.add(
            "DTI", f"distinct follows {step.name}", step.followed_by(".distinct()"), trait=trait
        )


def _fresh(name: str, function: ast.expr) -> str:
    return _fresh(f"{name}_", function) if name in names_in(function) else name


def _with_result(step: Step, function: ast.expr, template: str) -> Edit:
    module = step.module
    if isinstance(function, ast.Lambda):
        is_bare = "({})" in template
        body = module.source(function.body) if is_bare else module.operand(function.body)
        is_tuple = isinstance(function.body, ast.Tuple)
        return module.replace(function.body, template.format(f"({body})" if is_tuple else body))
    row = _fresh("row", function)
    result = template.format(f"{module.operand(function)}({row})")
    return module.replace(function, f"lambda {row}: {result}")


def _mutate_filter(step: Step) -> None:
    step.add("FTD", "filter is deleted", step.deleted())
    predicate = argument(step.call, 0, "f")
    if predicate is not None:
        step.add("NFTP", "filter is negated", _with_result(step, predicate, "not {}"))


def _replace_mapping(step: Step) -> None:
    function = argument(step.call, 0, "f")
    if function is None:
        return
    if step.name.startswith("flat"):
        for template in _VALUES["list"]:
            edit = _with_result(step, function, template.replace("{}", "list({})"))
            _add_mapping(step, (), template, edit)
        return
    shape = step.shape_at("out")
    if step.name == "mapValues":
        shape = _part(shape, 1)
    for path, template in _replacements(shape, ()):
        _add_mapping(step, path, template, _replaced_part(step, function, shape, path, template))


def _add_mapping(step: Step, path: tuple[int, ...], template: str, edit: Edit) -> None:
    part = "x" + "".join(f"[{at}]" for at in path)
    description = f"in {step.name}'s result x, {part} becomes {template.format(part)}"
    step.add("MTR", description, edit, trait=_TRIVIAL if template in _TRIVIAL_VALUES else None)


def _part(shape: Shape, at: int) -> Shape:
    is_pair = isinstance(shape, list) and shape[0] == "tuple" and len(shape) == 3
    return shape[at + 1] if is_pair else None


def _replacements(shape: Shape, path: tuple[int, ...]) -> Iterator[tuple[tuple[int, ...], str]]:
    name = shape[0] if isinstance(shape, list) else shape
    if name == "tuple":
        for at, part in enumerate(shape[1:]):
            yield from _replacements(part, (*path, at))
    elif name is not None:
        yield from ((path, template) for template in _VALUES.get(name, ["None"]))


def _replaced_part(
    step: Step, function: ast.expr, shape: Shape, path: tuple[int, ...], template: str
) -> Edit:
    """In the lambda itself if that spells the part out, and else in a further step."""
    node = function.body if isinstance(function, ast.Lambda) else None
    for at in path:
        parts = node.elts if isinstance(node, ast.Tuple) else []
        is_plain = at < len(parts) and not any(isinstance(one, ast.Starred) for one in parts)
        node = parts[at] if is_plain else None
    if node is not None:
        return step.module.replace(node, template.format(step.module.operand(node)))
    return step.followed_by(f".{step.name}(lambda x: {_rebuilt('x', shape, path, template)})")


def _rebuilt(value: str, shape: Shape, path: tuple[int, ...], template: str) -> str:
    if not path:
        return template.format(value)
    parts = [f"{value}[{at}]" for at in range(len(shape) - 1)]
    parts[path[0]] = _rebuilt(parts[path[0]], shape[path[0] + 1], path[1:], template)
    return f"({', '.join(parts)}{',' * (len(parts) == 1)})"


def _replace_combiner(step: Step) -> None:
    function = argument(step.call, *methods.COMBINERS[step.name])
    if function is None:
        return
    for chosen in ((0,), (1,), (0, 0), (1, 1), (1, 0)):
        letters = ", ".join("ab"[at] for at in chosen)
        result = f"f({letters})" if len(chosen) > 1 else letters
        step.add(
            "ATR",
            f"{step.name}'s f(a, b) becomes {result}",
            *_fed_with(step, function, chosen),
            trait="commuted" if chosen == (1, 0) else None,
        )


def _fed_with(step: Step, function: ast.expr, chosen: tuple[int, ...]) -> list[Edit]:
    """Makes it return one of its two arguments, or work on these two."""
    module = step.module
    if isinstance(function, ast.Lambda) and len(function.args.args) == 2:
        own = [one.arg for one in function.args.args]
        parts = list(ast.walk(function.body))
        if len(chosen) == 1:
            return [module.replace(function.body, own[chosen[0]])]
        if not any(isinstance(one, _HIDE_NAMES) for one in parts):
            uses = [one for one in parts if isinstance(one, ast.Name) and one.id in own]
            return [module.replace(one, own[chosen[own.index(one.id)]]) for one in uses]
    names = [_fresh("a", function), _fresh("b", function)]
    given = ", ".join(names[at] for at in chosen)
    body = f"{module.operand(function)}({given})" if len(chosen) > 1 else given
    return [module.replace(function, f"lambda {', '.join(names)}: {body}")]


def _replace_join(step: Step) -> None:
    """A side that the original always has gets a default, so that later steps still fit."""
    values = [_part(step.shape_at(side), 1) for side in ("in", "other")]
    for name, may_lack in methods.RDD_JOINS.items():
        if name == step.name:
            continue
        parts = ["x[0]", "x[1]"]
        for at, shape in enumerate(values):
            default = _DEFAULTS.get(shape) if isinstance(shape, str) else None
            if default and may_lack[at] and not methods.RDD_JOINS[step.name][at]:
                parts[at] = f"{default} if x[{at}] is None else x[{at}]"
        filling = step.followed_by(f".mapValues(lambda x: ({', '.join(parts)}))")
        edits = [step.renamed(name), *([filling] if parts != ["x[0]", "x[1]"] else [])]
        step.add("JTR", f"{step.name} becomes {name}", *edits)
