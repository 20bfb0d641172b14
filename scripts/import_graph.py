"""Which of hxflow's modules import which when they run, inside functions too."""

import ast
from collections.abc import Iterator
from functools import cache
from pathlib import Path

import numpy as np
from scipy.sparse.csgraph import connected_components

ROOT = Path(__file__).parent.parent
FOLDERS = ("core", "geometry", "solvers", "postproc", "workflow")


@cache
def modules() -> dict[str, Path]:
    files = {}
    for folder in FOLDERS:
        for file in (ROOT / folder).rglob("*.py"):
            parts = file.relative_to(ROOT).with_suffix("").parts
            files[".".join(["hxflow", *(p for p in parts if p not in ("core", "__init__"))])] = file
    return files


def _imported(node: ast.AST) -> Iterator[str]:
    if isinstance(node, ast.If) and ast.unparse(node.test) == "TYPE_CHECKING":
        return
    if isinstance(node, ast.Import):
        yield from (alias.name for alias in node.names)
    elif isinstance(node, ast.ImportFrom):
        for alias in node.names:
            child = f"{node.module}.{alias.name}"
            yield child if child in modules() else str(node.module)
    for inner in ast.iter_child_nodes(node):
        yield from _imported(inner)


@cache
def imports() -> dict[str, set[str]]:
    return {
        name: set(_imported(ast.parse(file.read_text("utf-8")))) & modules().keys()
        for name, file in modules().items()
    }


def cycles() -> list[list[str]]:
    """Each group of modules that all reach each other."""
    names = list(imports())
    links = np.array([[other in imports()[name] for other in names] for name in names])
    count, groups = connected_components(links, connection="strong")
    members = ([names[i] for i in np.flatnonzero(groups == group)] for group in range(count))
    return [group for group in members if len(group) > 1]


if __name__ == "__main__":
    for group in cycles():
        print("A cycle:")
        for name in group:
            print(f"  {name} imports {', '.join(sorted(imports()[name] & set(group)))}")
