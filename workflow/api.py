"""hxflow for scripts and notebooks. These names are public, and docs/python.md describes them."""

import csv
import os
import subprocess
import sys
import warnings
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING, Any, cast

import pandas as pd

from hxflow.errors import HxflowError, InputError, RunError
from hxflow.postproc.results.table import COLUMNS, Row, read_results, stored
from hxflow.workflow.case.campaign import open_campaign
from hxflow.workflow.case.file import read_case
from hxflow.workflow.commands.rate import rated, warnings_of
from hxflow.workflow.jobs import layout

if TYPE_CHECKING:
    import pyvista as pv

__all__ = [
    "CaseFile",
    "HxflowError",
    "HxflowWarning",
    "InputError",
    "Results",
    "RunError",
    "load_case",
    "load_results",
]

Place = str | os.PathLike[str]


class HxflowWarning(UserWarning):
    """A check did not pass, or a point failed. `hxflow rate` prints the same line."""


@dataclass(frozen=True)
class Results:
    """The results of one case, in `folder`."""

    folder: Path

    @property
    def report(self) -> Path:
        return self.folder / layout.REPORT

    @property
    def table(self) -> pd.DataFrame:
        """`results.csv`."""
        return _frame(read_results(self.folder / layout.RESULTS))

    @property
    def points(self) -> pd.DataFrame:
        """`points.csv`: the inputs of each point, to be merged with `table` on `point`."""
        file = self.folder / layout.POINTS
        return pd.read_csv(file) if file.exists() else pd.DataFrame({"point": ["base"]})

    def mesh(self, **which: str) -> "pv.DataSet":
        """The cells of one run. `point`, `method` and `part` choose it, if there are several."""
        return _read(self.folder / self._run(which, "mesh")["mesh"] / "mesh.vtu")

    def fields(self, **which: str) -> "pv.DataSet":
        """The cells of one run, with velocity, pressure and the other fields."""
        return _read(self._fields(which))

    def boundaries(self, **which: str) -> "pv.DataSet":
        """The boundary faces of one run, with y+, wall shear and heat flux."""
        cells = self._fields(which)
        return _read(cells.with_name(f"{cells.stem}-boundary.vtp"))

    def _fields(self, which: Mapping[str, str]) -> Path:
        run = self._run(which)
        own = self.folder / run["run"] / f"fields-{run['part']}.vtu"
        return own if own.exists() else own.with_name("fields.vtu")

    def _run(self, which: Mapping[str, str], shared: str = "") -> dict[str, str]:
        """Runs that have the same `shared` column count as one."""
        file, keys = self.folder / layout.RUNS, ("point", "method", "part")
        if not file.exists():
            raise InputError(f"{self.folder} holds no CFD run.")
        with file.open(encoding="utf-8", newline="") as stream:
            runs = [run for run in csv.DictReader(stream) if run["grid"] == "1"]
        chosen = [run for run in runs if which.items() <= run.items()]
        if len({run[shared] for run in chosen} if shared else chosen) != 1:
            known = "; ".join(", ".join(f"{key}={run[key]!r}" for key in keys) for run in runs[:8])
            raise InputError(f"{len(chosen)} runs match {dict(which)}. Choose one of: {known}.")
        return chosen[0]


@dataclass(frozen=True)
class CaseFile:
    """A case file that has been validated."""

    path: Path

    def rate(self, inputs: Mapping[str, Any] | None = None) -> pd.DataFrame:
        """The analytical results. `inputs` change values, as in `{"hot.flow": "9 l/min"}`.

        Each warning of `hxflow rate` is raised as an `HxflowWarning`, and is in the table's
        `attrs["warnings"]`. The rows that it bears on have its flag.
        """
        source = read_case(self.path)
        campaign = open_campaign(source.edited(inputs) if inputs else source)
        findings = rated(campaign)
        failures = (f"{p} failed: {cause}" for p, own in findings.failures.items() for cause in own)
        table = _frame(row for rows in findings.rows.values() for row in rows)
        table.attrs["warnings"] = [*campaign.remarks, *warnings_of(campaign, findings), *failures]
        for line in table.attrs["warnings"]:
            warnings.warn(line, HxflowWarning, stacklevel=2)
        return table

    def run(self, out: Place = "results", *, cores: int | None = None) -> Results:
        """What `hxflow run` does, in a process of its own."""
        command = [sys.executable, "-P", "-m", "hxflow.workflow.cli", "run", str(self.path)]
        command += [f"--out={os.fspath(out)}", *([f"--cores={cores}"] if cores else [])]
        done = subprocess.run(command, stderr=subprocess.PIPE, encoding="utf-8", errors="replace")
        if done.returncode:
            failure = InputError if done.returncode == InputError.exit_status else RunError
            raise failure(done.stderr.strip())
        return load_results(Path(out, self.path.stem))


def load_case(path: Place) -> CaseFile:
    source = read_case(Path(path))
    if not (source.case.sweep or source.case.optimise):
        open_campaign(source)
    return CaseFile(source.path)


def load_results(folder: Place) -> Results:
    if not Path(folder, layout.RESULTS).is_file():
        raise InputError(f"{folder} has no {layout.RESULTS}. Name a case's folder: DIR/<case>.")
    return Results(Path(folder).absolute())


def _frame(rows: Iterable[Row]) -> pd.DataFrame:
    table = pd.DataFrame([stored(row) for row in rows], columns=list(COLUMNS))
    return table.astype({"value": float, "uncertainty": float})


def _read(file: Path) -> "pv.DataSet":
    import pyvista as pv

    if not file.exists():
        raise RunError(f"{file} does not exist: its run failed, or is not yet solved.")
    return cast("pv.DataSet", pv.read(file))
