"""The kinds of case. Each is imported only when a case names it.

A folder here with a `kind.py` is one, and so is each entry point in the group `hxflow.kinds`.
"""

from functools import cache
from importlib import import_module
from importlib.resources import files
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

from hxflow import plugins
from hxflow.errors import InputError

if TYPE_CHECKING:
    from hxflow.workflow.kinds.base import Kind


@cache
def _own() -> dict[str, str]:
    """Their modules by name. The folder `tube_bank` holds the kind `tube-bank`."""
    folders = (file.parent.name for file in Path(__file__).parent.glob("*/kind.py"))
    return {folder.replace("_", "-"): f"{__name__}.{folder}.kind" for folder in folders}


def names() -> list[str]:
    return sorted({*_own(), *plugins.offered("kinds")})


def _known(name: object) -> str:
    word = str(name).strip().lower().replace("_", "-")
    if word not in _own() and word not in (known := names()):
        from hxflow.workflow.case.suggestions import did_you_mean

        hint = did_you_mean(word, known)
        raise InputError(
            f"There is no kind {str(name)[:80]!r}. {hint}The kinds are: {', '.join(known)}.",
            key="kind",
        )
    return word


def kind_named(name: object) -> "Kind[Any]":
    if (word := _known(name)) in _own():
        return cast("Kind[Any]", import_module(_own()[word]).KIND)

    from hxflow.workflow.kinds.base import Kind

    return plugins.loaded(plugins.offered("kinds")[word], cast("type[Kind[Any]]", Kind))


def starter(name: str) -> str:
    """A commented case file to begin with. It lies beside the kind's module."""
    word = _known(name)
    module = _own().get(word) or plugins.offered("kinds")[word].module
    file = files(module.rpartition(".")[0] or module) / "starter.yaml"
    if not file.is_file():
        raise InputError(f"The kind {word} has no starter.yaml to begin with.", key="kind")
    return file.read_text(encoding="utf-8")
