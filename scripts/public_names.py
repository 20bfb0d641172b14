"""Add today's public names to the list of those that every later release must keep."""

import inspect
import re
from collections.abc import Iterator
from pathlib import Path

import typer
from case_reference import Reference

from hxflow.postproc.report import comparison
from hxflow.postproc.results import table as results
from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.workflow import api, cli
from hxflow.workflow.output import grid_report

RELEASED = Path(__file__).parent.parent / "tests" / "fixtures" / "public-names.txt"


def public_names() -> set[str]:
    return {*_commands(), *_case_keys(), *_results(), *_workflow(), *_python()}


def released_names() -> set[str]:
    return set(RELEASED.read_text(encoding="utf-8").splitlines())


def _commands() -> Iterator[str]:
    main = typer.main.get_command(cli.app)
    for name, command in {"": main, **vars(main)["commands"]}.items():
        words = f"hxflow {name}".strip()
        yield words
        yield from (f"{words} {f}" for own in command.params for f in own.opts if f[0] == "-")


def _case_keys() -> Iterator[str]:
    reference = Reference()
    for branch in reference.schema["allOf"]:
        kind = branch["if"]["properties"]["kind"]["const"]
        for line in reference.lines(reference.resolved(branch["then"]), ""):
            key, values = (cell.strip(" *") for cell in line.split("|")[1:3])
            yield (name := f"key {kind}: {key.strip('`')}")
            yield from (f"{name} = {word}" for word in re.findall(r"`(.*?)`", values))


def _results() -> Iterator[str]:
    yield from (f"quantity {name} [{own.stored.symbol}]" for name, own in QUANTITIES.items())
    for file, columns in (
        ("results.csv", results.COLUMNS),
        ("comparison.csv", comparison.COLUMNS),
        ("grid_study.csv", grid_report.COLUMNS),
    ):
        yield from (f"column {file}: {column}" for column in columns)


def _workflow() -> Iterator[str]:
    folder = Path(cli.__file__).parent
    for file in (folder / "Snakefile", *folder.glob("rules/*.smk")):
        yield from re.findall(r"^rule \w+", file.read_text(encoding="utf-8"), re.MULTILINE)
    yield from (f"profile {file.parent.name}" for file in folder.glob("profiles/*/config.yaml"))


def _python() -> Iterator[str]:
    for name in api.__all__:
        found = {name: (value := getattr(api, name))}
        if inspect.isclass(value):
            members = {**getattr(value, "__dataclass_fields__", {}), **vars(value)}
            found |= {f"{name}.{k}": v for k, v in members.items() if not k.startswith("_")}
        for label, member in found.items():
            yield f"python {label}"
            if inspect.isfunction(member):
                arguments = inspect.signature(member).parameters
                yield from (f"python {label}({a})" for a in arguments if a != "self")


if __name__ == "__main__":
    RELEASED.write_text("\n".join(sorted(released_names() | public_names())) + "\n", "utf-8")
