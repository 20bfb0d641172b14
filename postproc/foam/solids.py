"""The properties of a solid as openfoam.org's `constSolidThermo` states them."""

import numpy as np

from hxflow.errors import InputError
from hxflow.postproc.foam.source import Source
from hxflow.postproc.foam.thermo import Thermo, Values
from hxflow.solvers.openfoam.write.entries import Entries, entry, number, word

CONSTANT_SOLIDS = ("constSolidThermo", "constAnisoSolidThermo")


def solid_properties(source: Source, entries: Entries) -> Thermo:
    """An anisotropic conductivity, which has another keyword, is left unknown."""
    density, capacity, conductivity = (
        _property(source, entries, name) for name in ("rho", "Cv", "kappa")
    )
    return Thermo(density, np.nan, capacity, conductivity)


def _property(source: Source, entries: Entries, name: str) -> Values:
    """It is uniform, differs by cell zone, or is a field in `constant`."""
    mesh, kind = source.mesh, word(entries, name, "type")
    value, zones = number(entry(entries, name, "value")), entry(entries, name, "zones")
    try:
        if kind == "uniform" and value is not None:
            return value
        if kind == "file":
            field = source.snapshot.field(name, "constant")
            if field.internal.shape == (mesh.n_cells,):
                return np.concatenate([field.internal, field.boundary])
        if kind == "zonal" and isinstance(zones, dict):
            cells = np.full(mesh.n_cells, value or np.nan)
            for zone, own in zones.items():
                cells[source.snapshot.cell_zone(zone)] = number(own) or np.nan
            return np.concatenate([cells, cells[mesh.owner[mesh.n_internal :]]])
    except InputError as error:
        source.note(f"The solid's {name} is not known. {error}")
    return np.nan
