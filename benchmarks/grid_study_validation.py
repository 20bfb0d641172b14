"""Celik's worked columns, and grid studies of ducts whose answers are exact."""

from record import Check, publish
from references import flows as flows

from hxflow.postproc.results.grid_convergence import grid_convergence

CELIK = "Celik et al. (2008), Table 1"
COLUMNS = {
    "monotonic": ((18000, 8000, 4500), (6.063, 5.972, 5.863), (1.534, 6.1685, 2.17)),
    "order below 1": ((18000, 4500, 980), (10.788, 10.725, 10.605), (0.752, 10.8801, 1.07)),
    "oscillatory": ((18000, 4500, 980), (6.0042, 5.9624, 6.0909), (1.508, 6.0269, 0.47)),
}
ACROSS = (28, 20, 14)  # cells, at the workflow's ratio of 1.4
DUCTS = {
    "Parallel plates": (flows.plates, (24.0, 7.5407)),
    "Square duct": (flows.square_duct, (14.2271, 2.9775)),
}


def checks():
    for name, (cells, values, printed) in COLUMNS.items():
        study = grid_convergence(values, cells, dimensions=2)
        found = (study.order, study.extrapolated, 100 * study.gci / values[0])
        quantities = {"order": 0.005, "extrapolated value": 0.0005, "GCI (%)": 0.02}
        for (quantity, allowed), ours, theirs in zip(
            quantities.items(), found, printed, strict=True
        ):
            yield Check(
                f"Worked column, {name}", quantity, ours, theirs, CELIK, allowed, absolute=True
            )

    for name, (duct, exact) in DUCTS.items():
        grids = zip(*(flows.laminar(*duct(n)) for n in ACROSS), strict=True)
        for quantity, values, answer in zip(("Fanning f·Re", "Nu_T"), grids, exact, strict=True):
            study = grid_convergence(values, ACROSS, dimensions=1)
            yield Check(
                f"{name}, {ACROSS[0]} cells across",
                f"{quantity}, allowed its own GCI",
                values[0],
                answer,
                "Shah and London (1978)",
                float(f"{study.uncertainty:.2g}"),
                note=f"observed order {study.order:.2f}",
                absolute=True,
            )


if __name__ == "__main__":
    publish("grid study", checks())
