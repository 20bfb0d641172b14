"""A manifold's input errors. Those of its dimensions are raised as the shape is built."""

from hxflow.errors import InputError
from hxflow.workflow.kinds.manifold.schema import Geometry, ManifoldCase

MOST_ROUGHNESS = 0.1  # of the hydraulic diameter: twice the end of Moody's chart


def check_case(case: ManifoldCase) -> None:
    check_geometry(case.geometry)
    case.stream.check("stream")


def check_geometry(geometry: Geometry) -> None:
    manifold, losses = geometry.manifold, geometry.branches.loss_coefficient
    if isinstance(losses, tuple) and len(losses) != geometry.branches.count:
        raise InputError(
            f"There are {len(losses)} values for {geometry.branches.count} branches. Give one "
            "each, or one for all.",
            key="geometry.branches.loss_coefficient",
        )
    sections = (header.section for header in manifold.headers)
    walls = list(zip(("header", "collector"), geometry.roughnesses, sections, strict=False))
    walls.append(("branches", geometry.branches.roughness, manifold.branches.section))
    for name, roughness, section in walls:
        if (share := roughness / section.hydraulic_diameter) > MOST_ROUGHNESS:
            raise InputError(
                f"The roughness is {share:.0%} of the bore, and friction laws end at "
                f"{MOST_ROUGHNESS:.0%}. Check its unit: steel has about 45 um.",
                key=f"geometry.{name}.roughness",
            )
