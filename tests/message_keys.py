"""The keys that a computed one, such as f"index.gap_{half}", stands for, wherever the source lists its values.

The other computed keys are checked as the tests run: see `every_message_exists` in conftest.py.
"""

import ast
import re
from itertools import product
from typing import Literal, get_args, get_origin

_COMPREHENSIONS = (ast.ListComp, ast.SetComp, ast.DictComp, ast.GeneratorExp)


def pattern(node, areas):
    """A regular expression for the keys of an f-string, or None if it is no key."""
    first = node.values[0] if node.values else None
    if not isinstance(first, ast.Constant) or not re.fullmatch(rf"({'|'.join(areas)})\.\w*", first.value):
        return None
    return "".join(re.escape(part.value) if isinstance(part, ast.Constant) else r"\w+" for part in node.values)


def computed_keys(node, areas, constants, around=()):
    """Every key under a node whose holes have known values. `constants` are the module's names and their values."""
    if isinstance(node, ast.JoinedStr) and pattern(node, areas):
        parts = [_values(getattr(part, "value", None), constants, around) for part in node.values]
        yield from map("".join, product(*parts))
    for child in ast.iter_child_nodes(node):
        yield from computed_keys(child, areas, constants, (node, *around))


def _values(hole, constants, around):
    """What a variable takes: in a loop, as a widget's option, or as an argument. Nothing if a condition narrows it."""
    if isinstance(hole, str):
        return [hole]
    if not isinstance(hole, ast.Name):
        return []
    for place, outer in enumerate(around):
        if isinstance(outer, (ast.For, *_COMPREHENSIONS)):
            for loop in getattr(outer, "generators", [outer]):
                if (listed := _looped_over(loop, hole.id)) and not _is_narrowed(hole.id, outer):
                    return _words(listed, constants)
        if isinstance(outer, ast.Lambda | ast.FunctionDef) and not _is_narrowed(hole.id, outer):
            for position, argument in enumerate(outer.args.args + outer.args.kwonlyargs):
                if argument.arg == hole.id:
                    return _arguments(outer, position, argument, constants, around[place + 1 :])
        if _is_bound(hole.id, outer):
            break
    return []


def _looped_over(loop, name):
    if ast.unparse(loop.target) == name:
        return loop.iter
    if re.match(rf"\(?{name},", ast.unparse(loop.target)) and ast.unparse(loop.iter).endswith(".items()"):
        return loop.iter.func.value
    return None


def _arguments(function, position, argument, constants, around):
    if isinstance(function, ast.Lambda):
        is_label = getattr(around[0], "arg", None) == "format_func" and len(around[1].args) == 3
        return _words(around[1].args[2], constants) if is_label else []
    if get_origin(declared := constants.get(getattr(argument.annotation, "id", None))) is Literal:
        return list(map(str, get_args(declared)))
    calls = [call for call in ast.walk(around[0]) if isinstance(call, ast.Call) and len(call.args) > position]
    given = [call.args[position] for call in calls if ast.unparse(call.func) == function.name]
    return [str(value.value) for value in given if isinstance(value, ast.Constant)]


def _words(node, constants):
    if isinstance(node, ast.Name):
        listed = constants.get(node.id)
        return [word for word in listed if isinstance(word, str)] if isinstance(listed, tuple | list | dict) else []
    items = node.keys if isinstance(node, ast.Dict) else getattr(node, "elts", ())
    return [str(item.value) for item in items if isinstance(item, ast.Constant) and item.value]


def _is_narrowed(name, scope):
    tests = [node.test for node in ast.walk(scope) if isinstance(node, ast.If | ast.IfExp)]
    tests += [node.subject for node in ast.walk(scope) if isinstance(node, ast.Match)]
    tests += [test for node in ast.walk(scope) for test in getattr(node, "ifs", ())]
    return any(getattr(node, "id", None) == name for test in tests for node in ast.walk(test))


def _is_bound(name, node):
    targets = [getattr(loop, "target", None) for loop in getattr(node, "generators", [node])]
    names = [found.id for target in targets if target for found in ast.walk(target) if isinstance(found, ast.Name)]
    return name in names or isinstance(node, ast.FunctionDef)
