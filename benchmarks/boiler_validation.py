"""The boiler's exchanger by CFD, beside Fluent, the correlations and a measured unit.

The pressure loss takes about four minutes on one core. `--all` adds the duty, from a run of
the example.
"""

import subprocess
import sys
import time
from collections.abc import Iterator
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
import record
from les_cases import RUNS
from record import Check, Timing
from references.in_process import runs_by_part
from references.plate_runs import state_of
from references.plates import FLUENT_LOSS, MEASURED_DUTY, THESIS, boiler, cold_test
from scipy.interpolate import PchipInterpolator

from hxflow.postproc.fields.flows import pressure_drop
from hxflow.postproc.results.table import method_label, select, value_of
from hxflow.solvers.analytical.plate.exchanger import SIDES
from hxflow.workflow.api import load_results
from hxflow.workflow.kinds.plate.exchanger import exchanger_of
from hxflow.workflow.kinds.plate.kind import KIND

BRIEF = {"max_iterations": 200}  # a channel that oscillates has its mean long before it is stopped
SST = {"turbulence": "sst"} | BRIEF
DESIGN_FLOW = 17.3
SOLVED_FLOWS = (2, 4, 10, DESIGN_FLOW, 22)  # in l/min, on the hot side
CORRELATIONS = ("martin", "kumar", "wanniarachchi")
EXAMPLE = Path(__file__).parent.parent / "examples" / "boiler-plate.yaml"
MEASURED_LOSS = EXAMPLE.with_name("boiler-pressure-loss.csv")


@cache
def hot_channel(flow: float, sized_for: str) -> tuple[float, str]:
    """Its loss in mbar, and how it ended. `hxflow run` sizes one mesh for the cold channel."""
    own, design = (KIND.simulations(boiler(cfd=SST, **cold_test(q))) for q in (flow, DESIGN_FLOW))
    run = runs_by_part("hot", replace(own["hot"], mesh=design[sized_for].mesh))["hot"]
    return pressure_drop(run) / 100, state_of(run)


def channel_loss() -> Iterator[Check]:
    name = f"Hot side, {DESIGN_FLOW:g} l/min, 20 °C"
    source = "simpleFoam v1912 without prism layers, at an unknown phase"
    loss, state = hot_channel(DESIGN_FLOW, "cold")
    yield Check(name, "channel loss, mbar", loss, 238, source, 0.15, state)
    thicker, state = hot_channel(DESIGN_FLOW, "hot")
    yield Check(name, "the same, wall cells sized for this side", thicker, 238, source, 0.15, state)
    for phase in (0, 0.125, 0.25, 0.375):
        case = boiler(cfd=SST, geometry={"phase": phase}, **cold_test(DESIGN_FLOW))
        layered = KIND.simulations(case)["hot"]
        bare = replace(layered, mesh=replace(layered.mesh, first_height=None))
        loss = pressure_drop(runs_by_part("hot", bare)["hot"]) / 100
        yield Check(name, f"the same without prism layers, phase {phase:g}", loss, 238, source)


def curve() -> Iterator[list[str]]:
    """Both sides have the same channel, so one curve of a channel's loss serves both."""
    losses = [hot_channel(flow, "cold")[0] for flow in SOLVED_FLOWS]
    log_loss = PchipInterpolator(np.log(SOLVED_FLOWS), np.log(losses))
    measured = np.genfromtxt(MEASURED_LOSS, delimiter=",", skip_header=1, usecols=range(4))
    pack = exchanger_of(boiler())
    for number, side in enumerate(SIDES):
        for flow, fluent in ((q, f[number]) for q, f in FLUENT_LOSS.items() if len(f) > number):
            rows = select(KIND.rate(boiler(**cold_test(flow))), part=side)
            as_hot = flow * pack.channels("hot") / pack.channels(side)
            ports = value_of(rows, method="martin", quantity="port_pressure_drop") / 100
            total = np.exp(log_loss(np.log(as_hot))) + ports
            yield [
                side,
                f"{flow:g}",
                f"{total:.3g}" + ("" if as_hot in SOLVED_FLOWS else "*"),
                f"{fluent:.3g}",
                f"{total / fluent - 1:+.1%}",
                *(
                    f"{value_of(rows, method=name, quantity='pressure_drop') / 100:.3g}"
                    for name in CORRELATIONS
                ),
                f"{np.interp(flow, measured[:, number], measured[:, 2 + number]):.0f}",
            ]


def design_point() -> Iterator[Check]:
    """The example as a user runs it. Its results are kept, so a second call only reads them."""
    command = [Path(sys.executable).with_name("hxflow"), "run", EXAMPLE, "--out", RUNS]
    if not (RUNS / EXAMPLE.stem / "results.csv").exists():
        start = time.perf_counter()
        subprocess.run([*command, "--cores", "2"], check=True)
        what = f"{EXAMPLE.name} from file to report, on two cores"
        record.publish_timings("boiler run", [Timing(what, time.perf_counter() - start, "s")])
    table = load_results(RUNS / EXAMPLE.stem).table
    source = f"measured on another pattern, quoted by {THESIS}"
    for method in ("builtin", *CORRELATIONS):
        (row,) = table.query("method == @method and quantity == 'duty'").itertuples()
        note = f"±{row.uncertainty / 1e3:.1f} kW" if row.uncertainty > 0 else ""
        name = method_label(method)
        yield Check(name, "duty, kW", row.value / 1e3, MEASURED_DUTY / 1e3, source, note=note)


if __name__ == "__main__":
    names = [name.title() for name in CORRELATIONS]
    header = ["Side", "l/min", "hxflow", "Fluent", "hxflow over Fluent", *names, "Measured unit"]
    solved = ", ".join(f"{flow:g} ({hot_channel(flow, 'cold')[1]})" for flow in SOLVED_FLOWS)
    foot = f"\\* Interpolated between the runs at these l/min on the hot side: {solved}."
    record.publish_table("validation.md", "boiler curve", header, curve(), foot)
    record.publish("boiler", channel_loss())
    if "--all" in sys.argv:
        record.publish("boiler duty", design_point())
