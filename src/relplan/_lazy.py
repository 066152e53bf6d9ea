"""Make the imports that type checkers see in `__init__` happen when each name is first used.

The `lazy_loader` package does the same, but cannot follow the `import *` of the family list.
"""

import ast
from collections.abc import Callable, Iterator
from importlib import import_module
from pathlib import Path
from typing import Any

_SOURCES = Path(__file__).parents[1]


def _exports(source: Path) -> Iterator[tuple[str, str]]:
    """(name, module) for each `from module import name as name` in a file."""
    for node in ast.walk(ast.parse(source.read_bytes())):
        if isinstance(node, ast.ImportFrom) and node.module:
            for alias in node.names:
                if alias.name == "*":
                    yield from _exports(_SOURCES / f"{node.module.replace('.', '/')}.py")
                elif alias.asname:
                    yield alias.name, node.module


def on_first_use(
    package: dict[str, Any],
) -> tuple[list[str], Callable[[str], object], Callable[[], list[str]]]:
    """`__all__`, `__getattr__` and `__dir__` for the package that has these globals."""
    homes = dict(_exports(Path(package["__file__"])))

    def load(name: str) -> object:
        if name not in homes:
            raise AttributeError(f"module {package['__name__']!r} has no attribute {name!r}")
        package[name] = getattr(import_module(homes[name]), name)
        return package[name]

    return sorted(homes), load, lambda: sorted(homes)
