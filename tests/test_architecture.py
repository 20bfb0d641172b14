"""Imports run one way: core <- geometry <- solvers <- postproc <- workflow."""

import ast
from pathlib import Path

import pytest
from import_graph import cycles, imports

ROOT = Path(__file__).parent.parent
LAYERS = ["core", "geometry", "solvers", "postproc", "workflow"]


def imported(file):
    for node in ast.walk(ast.parse(file.read_text(encoding="utf-8"))):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            yield from (f"{node.module}.{alias.name}" for alias in node.names)


@pytest.mark.parametrize("layer", LAYERS[:-1])
def test_no_layer_imports_one_above_it(layer):
    above = tuple(f"hxflow.{name}." for name in LAYERS[LAYERS.index(layer) + 1 :])
    files = list((ROOT / layer).rglob("*.py"))
    assert files
    assert [
        (f.name, name) for f in files for name in imported(f) if f"{name}.".startswith(above)
    ] == []


def test_nothing_outside_a_kind_knows_of_it():
    kinds = tuple(f"hxflow.workflow.kinds.{f.parent.name}." for f in ROOT.glob("*/kinds/*/kind.py"))
    files = [file for file in (ROOT / "workflow").rglob("*.py") if "kinds" not in file.parts]
    assert [(f.name, name) for f in files for name in imported(f) if name.startswith(kinds)] == []


def test_no_modules_import_each_other_even_inside_functions():
    assert cycles() == []


def test_a_kind_uses_another_only_through_what_that_one_shares():
    kinds = {file.parent.name for file in ROOT.glob("*/kinds/*/kind.py")}
    for module, others in imports().items():
        own = module.split(".")[3:4]
        for parts in (other.split(".") for other in others if ".kinds." in other):
            assert parts[3] not in kinds or [parts[3]] == own or parts[4] == "shared", module


def test_no_source_folder_has_more_than_twenty_files():
    folders = {file.parent for layer in LAYERS for file in (ROOT / layer).rglob("*.py")}
    sizes = {folder: sum(item.is_file() for item in folder.iterdir()) for folder in folders}
    assert {folder: size for folder, size in sizes.items() if size > 20} == {}
