"""The same faults for the steps of DataFrames and windows."""

from __future__ import annotations

import ast
import json
import re

from sparkdtc_mutate import methods
from sparkdtc_mutate.module import Edit, Module
from sparkdtc_mutate.operators import sets
from sparkdtc_mutate.operators.columns import AGGREGATES
from sparkdtc_mutate.steps import Step
from sparkdtc_mutate.syntax import argument, is_spread, name_of, string_of

_JOINS = ("inner", "left", "right", "full")
_OPPOSITE_JOINS = {"semi": "left_anti", "anti": "left_semi"}
_OTHER_SETS = {
    "union": ["intersect", "subtract"],
    "unionAll": ["intersect", "subtract"],
    "unionByName": [],
    "intersect": ["union", "subtract", "intersectAll"],
    "intersectAll": ["union", "exceptAll", "intersect"],
    "subtract": ["union", "intersect", "exceptAll"],
    "exceptAll": ["union", "intersectAll", "subtract"],
}
_MAY_REPEAT_ROWS = {"join", *methods.UNIONS, *methods.PROJECTIONS}
_KEEP_COLUMNS = {"limit", *methods.FILTERS, *methods.DISTINCTS, *methods.SORTS}


def mutate(step: Step) -> None:
    name = step.name
    if step.kind == "frame":
        _mutate_frame(step)
    elif step.kind == "window" and name == "orderBy":
        _invert_keys(step, "WindowOrder")
    elif step.kind == "window" and name == "partitionBy":
        _drop_keys(step, _keys(step.call), at_least=1)
    elif step.kind == "grouped":
        _replace_aggregate(step)
    elif step.kind == "nulls" and isinstance(step.method.value, ast.Attribute):
        start = step.module.text.rindex(".", 0, step.module.span(step.method.value)[1])
        step.add("NullHandling", f"na.{name} is deleted", (start, step.end, ""))
    elif step.kind == "column" and name == "between" and len(step.call.args) == 2:
        value = step.module.operand(step.method.value)
        low, high = map(step.module.operand, step.call.args)
        for bound, above, below in (("lower", ">", "<="), ("upper", ">=", "<")):
            text = f"(({value} {above} {low}) & ({value} {below} {high}))"
            edit = (step.start, step.end, text)
            step.add("ColumnBoundary", f"between leaves out its {bound} bound", edit)


def _mutate_frame(step: Step) -> None:
    name, deleted = step.name, f"{step.name} is deleted"
    is_rewrite = name in (*methods.REWRITES, *methods.PROJECTIONS) and _only_changes_values(step)
    if name in _KEEP_COLUMNS or is_rewrite:
        step.add("UTD", deleted, step.deleted())
    types = [kind for schema in step.facts("out") for _, kind in schema]
    can_compare = not any("map<" in kind or "variant" in kind for kind in types)
    if name in _MAY_REPEAT_ROWS and can_compare and step.following not in methods.DISTINCTS:
        step.add("DTI", f"distinct follows {name}", step.followed_by(".distinct()"))
    if name in methods.FILTERS:
        step.add("FTD", deleted, step.deleted())
        _mutate_condition(step)
    elif name in methods.DISTINCTS:
        step.add("DTD", deleted, step.deleted())
        subset = argument(step.call, 0, "subset")
        _drop_keys(step, subset.elts if isinstance(subset, (ast.List, ast.Tuple)) else [])
    elif name in methods.SORTS:
        step.add("OTD", deleted, step.deleted())
        _invert_keys(step, "OTI")
    elif name in methods.GROUPINGS:
        _merge_groups(step)
    elif name in ("fillna", "dropna"):
        step.add("NullHandling", deleted, step.deleted())
    elif name in _OTHER_SETS and not is_spread(step.call):
        sets.mutate(step, _OTHER_SETS[name], name not in ("subtract", "exceptAll"))
    elif name == "join" and not is_spread(step.call):
        _mutate_join(step)


def _only_changes_values(step: Step) -> bool:
    before, after = step.facts("in"), step.facts("out")
    is_plain = step.name in methods.PROJECTIONS and all(
        _column_name(step.module, key) is not None for key in _keys(step.call)
    )
    return bool(before) and before == after and not is_plain


def _keys(call: ast.Call) -> list[ast.expr]:
    is_list = len(call.args) == 1 and isinstance(call.args[0], (ast.List, ast.Tuple))
    keys: list[ast.expr] = getattr(call.args[0], "elts", []) if is_list else call.args
    return [] if any(isinstance(key, ast.Starred) for key in keys) else keys


def _column_name(module: Module, key: ast.expr) -> str | None:
    if isinstance(key, ast.Call) and module.spark_function(key.func) == "col" and key.args:
        key = key.args[0]
    name = string_of(key)
    return name if name and re.fullmatch(r"\w+", name) else None


def _without(module: Module, keys: list[ast.expr], key: ast.expr) -> Edit:
    rest = ", ".join(module.source(one) for one in keys if one is not key)
    is_tuple = isinstance(module.parents[key], ast.Tuple) and len(keys) == 2
    return module.span(keys[0])[0], module.span(keys[-1])[1], rest + "," * is_tuple


def _drop_keys(step: Step, keys: list[ast.expr], at_least: int = 2) -> None:
    for key in keys if len(keys) >= at_least else ():
        edit = _without(step.module, keys, key) if keys[1:] else step.replaced(f".{step.name}()")
        step.add("GroupingKey", f"{step.name} ignores {step.module.brief(key)}", edit)


def _merge_groups(step: Step) -> None:
    """To drop the key would drop its column, which any test notices. So it is levelled instead."""
    keys = _keys(step.call)
    names = [_column_name(step.module, key) for key in keys]
    if None in names:
        _drop_keys(step, keys)
        return
    for key, name in zip(keys, names):
        others = ", ".join(f"`{one}`" for one in names if one != name)
        least = json.dumps(f"min(`{name}`) over ({others and 'partition by '}{others})")
        levelled = f'.withColumn("{name}", {step.module.function_named("expr")}({least})).'
        description = f"{step.name} ignores {step.module.brief(key)}"
        step.add("GroupingKey", description, (step.dot, step.dot + 1, levelled))


def _drop_conjuncts(step: Step, condition: ast.expr, operator: str, what: str) -> None:
    module = step.module
    if not isinstance(condition, ast.BinOp) or not isinstance(
        condition.op, (ast.BitAnd, ast.BitOr)
    ):
        return
    for dropped, kept in ((condition.left, condition.right), (condition.right, condition.left)):
        if isinstance(dropped, ast.BinOp) and isinstance(dropped.op, type(condition.op)):
            _drop_conjuncts(step, dropped, operator, what)
        else:
            edit = module.replace(condition, module.operand(kept))
            description = f"{what} ignores {module.brief(dropped)}"
            module.add(operator, description, module.span(dropped), [edit], step.call)


def _mutate_condition(step: Step) -> None:
    module, condition = step.module, argument(step.call, 0, "condition")
    if condition is None or is_spread(step.call):
        return
    is_literal = string_of(condition) is not None or isinstance(condition, ast.JoinedStr)
    if is_literal or step.kind_of(condition) == "text":
        negated = f'"NOT (" + {module.operand(condition)} + ")"'
    elif step.kind_of(condition) == "column" or not step.facts("arguments"):
        negated = f"~{module.operand(condition)}"
    else:
        return
    step.add("NFTP", f"{step.name} is negated", module.replace(condition, negated))
    _drop_conjuncts(step, condition, "FTD", step.name)


def _invert_keys(step: Step, operator: str) -> None:
    module = step.module
    ascending = argument(step.call, None, "ascending")
    if ascending is not None:
        if isinstance(ascending, ast.Constant) or step.kind_of(ascending) == "number":
            step.add(operator, f"{step.name} is inverted", step.inverted(None))
        for flag in ascending.elts if isinstance(ascending, ast.List) else ():
            edit = module.replace(flag, f"not {module.operand(flag)}")
            step.add(operator, f"one key of {step.name} is inverted", edit)
        return
    for at, key in enumerate(_keys(step.call)):
        text = _inverse(step, key)
        if text is not None:
            # A test that needs the sort need not have ties, so R3 must spare the later keys.
            span = module.span(key) if at else step.span
            description = f"{step.name} inverts {module.brief(key)}"
            module.add(operator, description, span, [module.replace(key, text)], step.call)


def _inverse(step: Step, key: ast.expr) -> str | None:
    module = step.module
    if string_of(key) is not None or step.kind_of(key) == "text":
        return f"{module.function_named('desc')}({module.source(key)})"
    if isinstance(key, ast.Call):
        function = module.spark_function(key.func)
        found = re.fullmatch("(asc|desc)(_nulls_.*)?", function or name_of(key.func))
        name = found and ("desc" if found[1] == "asc" else "asc") + (found[2] or "")
        if name and function:
            return f"{module.function_named(name)}({', '.join(map(module.source, key.args))})"
        if name and isinstance(key.func, ast.Attribute):
            return f"{module.operand(key.func.value)}.{name}()"
        if function:
            return f"{module.operand(key)}.desc()"
    # A variable may hold a column that has its direction already.
    is_column = isinstance(key, (ast.Attribute, ast.Subscript)) and step.kind_of(key) == "column"
    return f"{module.operand(key)}.desc()" if is_column else None


def _mutate_join(step: Step) -> None:
    module, call = step.module, step.call
    other, on, how = argument(call, 0, "other"), argument(call, 1, "on"), argument(call, 2, "how")
    if other is None or on is None:
        return
    spelt = "inner" if how is None else (string_of(how) or "").lower()
    kind = re.sub("_|(?<=.)outer|left_?(?=semi|anti)", "", spelt).replace("outer", "full")
    others = [one for one in _JOINS if one != kind] if kind in _JOINS else []
    for new in [_OPPOSITE_JOINS[kind]] if kind in _OPPOSITE_JOINS else others:
        step.add("JTR", f"{kind} join becomes {new}", step.with_argument(2, "how", f'"{new}"'))
    keys = on.elts if isinstance(on, ast.List) else []
    for key in keys if len(keys) > 1 else ():
        edits = [_without(module, keys, key)]
        if string_of(key) is not None:
            # Otherwise the result would have the column twice, and in another place.
            edits.append(
                module.replace(other, f"{module.operand(other)}.drop({module.source(key)})")
            )
            edits += _same_columns(step)
        step.add("JoinKey", f"join ignores {module.brief(key)}", *edits)
    _drop_conjuncts(step, on, "JoinKey", "join")
    if isinstance(on, ast.Compare) and [type(one) for one in on.ops] == [ast.Eq]:
        left, right = on.left, on.comparators[0]
        step.add("JoinKey", "join matches greater keys too", (*module.between(left, right), "<="))
        null_safe = f"{module.operand(left)}.eqNullSafe({module.source(right)})"
        step.add("NullHandling", "join matches null keys", module.replace(on, null_safe))


def _same_columns(step: Step) -> list[Edit]:
    schemas = step.facts("out")
    names = [name for name, _ in schemas[0]] if len(schemas) == 1 else []
    if not names or len(set(names)) < len(names) or any("." in name for name in names):
        return []
    return [step.followed_by(f".select({', '.join(map(json.dumps, names))})")]


def _replace_aggregate(step: Step) -> None:
    """The result keeps its name, lest the change be noticed for that alone."""
    given = step.call.args
    if step.name in AGGREGATES:
        pairs = [(step.name, column, step.renamed(AGGREGATES[step.name])) for column in given[:1]]
        pairs = pairs if len(given) == 1 else []
    elif len(given) == 1 and isinstance(given[0], ast.Dict):
        pairs = [
            (old, column, step.module.replace(value, f'"{AGGREGATES[old]}"'))
            for column, value in zip(given[0].keys, given[0].values)
            if column and (old := string_of(value) or "") in ("sum", "avg", "mean", "min", "max")
        ]
    else:
        return
    for old, column, edit in pairs:
        new, shown = AGGREGATES[old], "avg" if old == "mean" else old
        names = ", ".join(json.dumps(f"{one}({string_of(column)})") for one in (new, shown))
        if string_of(column) is not None:
            renamed = step.followed_by(f".withColumnRenamed({names})")
            step.add("ATR", f"{old} of {string_of(column)} becomes {new}", edit, renamed)
