"""Differences that are lost in the digits that OpenFOAM wrote: 100 000 Pa has one to a pascal."""

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.foam.run import FoamRun
from hxflow.postproc.foam.source import Source
from hxflow.postproc.report.content import Check
from hxflow.postproc.results.flags import Flag
from hxflow.postproc.results.quantities import listed
from hxflow.solvers.openfoam.read.fields import Field

_MOST_SHARE = 0.01  # of a difference, that one step of the last digit may be
_USUAL_DIGITS = 6
_SAMPLES = 500


def rounding_checks(source: Source, run: FoamRun) -> list[Check]:
    lost = []
    pressure, drop = source.find("p") or source.find("p_rgh"), run.pressure_drop
    if pressure and drop is not None and pressure_step(pressure, run) > _MOST_SHARE * abs(drop):
        lost.append("the pressure drop")
    temperature = source.find("T") if "temperature" in run.solution.cells else None
    if temperature and "wallHeatFlux" not in source.names:
        implied = ("zeroGradient", "fixedGradient")
        faces = run.faces(*(n for n in run.walls if temperature.condition(n) not in implied))
        inside = temperature.internal[run.mesh.owner[faces]]
        rise = np.abs(temperature.boundary[faces - run.mesh.n_internal] - inside)
        step = _relative_step(temperature.internal) * np.abs(temperature.internal).max()
        if rise.any() and step > _MOST_SHARE * rise.mean():
            lost.append("the walls’ heat flow")
    finding = (
        f"The fields were written with too few digits to give {listed(lost)} within 1 %. "
        "Raise writePrecision in controlDict, or write in binary."
    )
    return (
        [Check("Digits", "caution", finding, note=Flag("few digits written", "few_digits"))]
        if lost
        else []
    )


def pressure_step(stored: Field, run: FoamRun) -> float:
    """What one step of a field's last digit comes to in the run's pressure, which is made of it."""
    return _relative_step(stored.internal) * float(np.abs(run.solution.cells["pressure"]).max())


def _relative_step(values: Floats) -> float:
    """One step in the last digit of the greatest value, over that value."""
    sample, peak = values[:: 1 + len(values) // _SAMPLES], float(np.abs(values).max())
    if not peak:
        return 0.0
    for digits in range(_USUAL_DIGITS, 13):
        if all(float(f"{value:.{digits}g}") == value for value in sample):
            return float(10 ** (np.floor(np.log10(peak)) + 1 - digits) / peak)
    return float(np.finfo(np.float32).eps) if (sample.astype(np.float32) == sample).all() else 0.0
