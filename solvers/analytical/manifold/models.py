"""The one-dimensional manifold models by name, with their sources, ranges and layouts."""

from collections.abc import Callable
from dataclasses import dataclass

from hxflow.solvers.analytical.manifold.continuum import (
    BAJURA_AREA_RATIOS,
    FEWEST_STATIONS,
    bajura,
    bajura_jones,
    bassiouny_martin,
)
from hxflow.solvers.analytical.manifold.flow import Distribution, ManifoldFlow, NoDistribution
from hxflow.solvers.analytical.manifold.network import network
from hxflow.solvers.correlations.registry import Registry
from hxflow.solvers.correlations.validity import Range, Validity


@dataclass(frozen=True)
class Model:
    """`solve` lists in its `Distribution` the ranges and assumptions that a manifold breaks."""

    name: str
    validity: Validity
    solve: Callable[[ManifoldFlow], Distribution]
    layouts: tuple[str, ...]


_CONTINUUM = {"branches in a row": Range(FEWEST_STATIONS)}

NETWORK = Model(
    "network",
    Validity("A pressure balance for every branch, after Bailey, J. Mech. Eng. Sci. 17 (1975) 338"),
    network,
    ("dividing", "combining", "U", "Z", "T"),
)
MODELS = Registry(
    "manifold",
    Model,
    NETWORK,
    Model(
        "bajura-jones",
        Validity(
            "A continuum of equal branches on straight headers: J. Fluids Eng. 98 (1976) 654",
            _CONTINUUM,
        ),
        bajura_jones,
        ("dividing", "combining", "U", "Z"),
    ),
    Model(
        "bajura",
        Validity(
            "A continuum of branches whose total area is the header's: J. Eng. Power 93 (1971) 7",
            _CONTINUUM | {"area ratio": BAJURA_AREA_RATIOS},
        ),
        bajura,
        ("dividing",),
    ),
    Model(
        "bassiouny-martin",
        Validity(
            "Closed form, without friction in the headers: Chem. Eng. Sci. 39 (1984) 693",
            _CONTINUUM,
        ),
        bassiouny_martin,
        ("U", "Z"),
    ),
)


def solve_models(flow: ManifoldFlow) -> dict[str, Distribution | NoDistribution]:
    """The result of each model that describes this layout, or the reason why it has none."""
    results: dict[str, Distribution | NoDistribution] = {}
    for name, model in MODELS.items():
        if flow.manifold.layout in model.layouts:
            try:
                results[name] = model.solve(flow)
            except NoDistribution as error:
                results[name] = error
    return results
