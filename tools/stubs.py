"""Prints evenspan/__init__.pyi, in which each function has the keywords of the table of options in place of **options."""

import ast
import inspect
import subprocess
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import evenspan
from evenspan import _core

HEAD = """# Written by tools/stubs from the table of options. Do not edit it.
from collections.abc import Callable, Iterable, Mapping
from typing import Any

from numpy.typing import ArrayLike

from ._exploring import Counts
from ._instances import Limits, Path, Times
from ._methods import Method
from ._studies import Families, Family, Methods
"""
PROGRAMS = "str | Iterable[str] | Mapping[str, str | Iterable[object]]"
# What _options.value_for() takes beyond an option's own type.
BY_NAME = {
    "commands": PROGRAMS,
    "workers": PROGRAMS,
    "labels": "str | Iterable[str] | Mapping[str, str]",
    "memory": "str | int",
    "out": "Path",
    "shape": "str | tuple[int, int]",
}
BY_FORM = {
    "words": "str | int | Iterable[str | int]",
    "each": "Path | Iterable[Path]",
    "minima": "Limits",
    "maxima": "Limits",
}
COMMANDS = {"lower_bound": "solve", "score": "study"}


def definition_of(function: Callable[..., Any]) -> ast.FunctionDef:
    (definition,) = ast.parse(inspect.getsource(function)).body
    assert isinstance(definition, ast.FunctionDef)
    return definition


def keyword_types(name: str) -> dict[str, str]:
    """Those of instance(), and over them those of the function's command."""
    types = {one.arg: ast.unparse(one.annotation or one) for one in definition_of(evenspan.instance).args.kwonlyargs}
    for key, form, _, _, one in _core.options.get(COMMANDS.get(name, name), []):
        several = f"{one} | Iterable[{one}]" if form == "numbers" or key.endswith("_column") else one
        types[key] = BY_NAME.get(key, BY_FORM.get(form, several)) + " | None"
    return types


def stub_of(name: str) -> str:
    function = getattr(evenspan, name)
    definition = definition_of(function)
    arguments, types = definition.args, keyword_types(name)
    if arguments.kwarg:
        shown = inspect.signature(function).parameters
        own = {one.arg for one in arguments.args + arguments.kwonlyargs}
        for key in types if arguments.kwarg.arg in shown else shown:
            if key not in own:
                arguments.kwonlyargs.append(ast.arg(key, ast.parse(types[key], mode="eval").body))
                arguments.kw_defaults.append(ast.Constant(...))
    arguments.kwarg = None
    arguments.defaults = [ast.Constant(...) for _ in arguments.defaults]
    arguments.kw_defaults = [one and ast.Constant(...) for one in arguments.kw_defaults]
    definition.decorator_list, definition.body = [], [ast.Expr(ast.Constant(...))]
    return ast.unparse(definition)


def main() -> None:
    names: list[str] = vars(evenspan)["__all__"]
    functions = [name for name in names if inspect.isfunction(getattr(evenspan, name))]
    classes = [getattr(evenspan, name) for name in names if name not in functions]
    lines = [
        HEAD,
        *(f"from {one.__module__.removeprefix('evenspan')} import {one.__name__} as {one.__name__}" for one in classes),
    ]
    text = "\n".join([*lines, "__version__: str", *map(stub_of, sorted(functions))])
    for words in (["check", "--fix-only", "--quiet"], ["format"]):
        stub = Path(__file__).parents[1] / "src/fronts/python/evenspan/__init__.pyi"
        command = [sys.executable, "-m", "ruff", *words, "--stdin-filename", str(stub), "-"]
        text = subprocess.run(command, input=text, capture_output=True, text=True, check=True).stdout
    print(text, end="")


if __name__ == "__main__":
    main()
