"""A tube bank's input errors."""

import math

from hxflow.errors import InputError
from hxflow.geometry.lengths import mm
from hxflow.solvers.analytical.manifold.models import MODELS
from hxflow.solvers.correlations.tube_bank import correlations
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.manifold.shared import MOST_ROUGHNESS, check_geometry
from hxflow.workflow.kinds.tube_bank.cfd import approach_duct, end_sections
from hxflow.workflow.kinds.tube_bank.headers import HEADERS_KEY, as_headers
from hxflow.workflow.kinds.tube_bank.limits import Extreme, limits
from hxflow.workflow.kinds.tube_bank.schema import Duct, TubeBankCase

MOST_NODES = 2_000_000

_DUCT_KEY = "outside.duct"
_SAME_SIDE = 0.01  # an inlet this close to the face needs no diffuser
_LEAST_RADIUS = 0.02  # of the side in the bend's plane
_STEEPEST_WALL = 60.0  # degrees, beyond which a diffuser's cells are too skewed


def check_case(case: TubeBankCase) -> None:
    if (nodes := case.geometry.circuit.nodes) > MOST_NODES:
        raise InputError(
            f"Passes, rows, columns and strips make {nodes:,} nodes, and the limit is "
            f"{MOST_NODES:,}. Use fewer strips, or rate one slice.",
            key="geometry.strips",
        )
    _check_streams(case)
    if case.geometry.tubes:
        _check_tubes(case)
    else:
        _check_without_tubes(case)
    _check_limits(case)
    if case.inside.manifold:
        _check_headers(case)
    if case.outside.duct:
        _check_duct(case, case.outside.duct)


def _check_streams(case: TubeBankCase) -> None:
    needed = ("heat_capacity", "conductivity") if case.geometry.tubes else ("heat_capacity",)
    for key, stream in (("outside", case.outside), ("inside", case.inside)):
        stream.check(key)
        require_thermal(stream.fluid, f"{key}.fluid", *needed)


def _check_tubes(case: TubeBankCase) -> None:
    tubes, bundle = case.geometry.tubes, case.geometry.bundle
    assert tubes is not None
    assert bundle is not None
    bundle.check("geometry.tubes")
    if tubes.roughness > MOST_ROUGHNESS * bundle.bore:
        raise InputError(
            f"A roughness of {mm(tubes.roughness)} is over {MOST_ROUGHNESS:.0%} of the bore, where "
            "friction laws end. Check its unit: steel has about 45 um.",
            key="geometry.tubes.roughness",
        )
    known = correlations(bundle.surface)
    if case.models.correlation not in (None, *known):
        raise InputError(
            f"{case.models.correlation} is not for {'finned' if tubes.fins else 'plain'} tubes. "
            f"Choose one of {', '.join(known)}.",
            key="models.correlation",
        )
    if case.models.inside_share is not None:
        raise InputError(
            "The tubes' film coefficients already give this share. Remove it, or set "
            "inside.film_coefficient.",
            key="models.inside_share",
        )


def _check_without_tubes(case: TubeBankCase) -> None:
    if case.models.ua is None:
        raise InputError(
            "A rating needs the tubes' sizes or the bank's UA. Add geometry.tubes or models.ua.",
            key="geometry",
        )
    unused = {
        "models.correlation": case.models.correlation,
        "models.inside_correlation": case.models.inside_correlation,
        "outside.fouling": case.outside.fouling,
        "inside.fouling": case.inside.fouling,
        "outside.film_coefficient": case.outside.film_coefficient,
        "inside.film_coefficient": case.inside.film_coefficient,
    }
    for key in filter(unused.get, unused):
        raise InputError(
            "This has no effect without geometry.tubes. Add them, or allow for it in models.ua.",
            key=key,
        )


def _check_limits(case: TubeBankCase) -> None:
    given = limits(case)
    for extreme, limit in given.items():
        key = f"limits.{extreme.key}"
        if extreme.place == "wall" and not case.geometry.tubes and case.models.inside_share is None:
            raise InputError(
                "A UA alone gives no wall temperature. Add models.inside_share, such as 50 % "
                "between two gases, or geometry.tubes.",
                key=key,
            )
        if extreme.highest and limit <= given.get(Extreme(extreme.place, False), 0.0):
            raise InputError("This is not above the lower limit. Swap the two.", key=key)


def _check_headers(case: TubeBankCase) -> None:
    headers, circuit = case.inside.manifold, case.geometry.circuit
    assert headers is not None
    if case.inside.profile:
        raise InputError(
            "The tubes' flows come from a profile or a manifold. Remove one.", key=HEADERS_KEY
        )
    with as_headers():
        check_geometry(headers)
    if headers.layout not in MODELS[headers.model].layouts:
        raise InputError(
            f"{headers.model} does not describe the layout {headers.layout}. Use network.",
            key=f"{HEADERS_KEY}.model",
        )
    branches = headers.branches
    if branches.rows not in (1, circuit.rows):
        raise InputError(
            f"The manifold has {branches.rows} rows of branches, and a pass has {circuit.rows}. "
            "Give as many, or 1 for branches that each feed all the rows.",
            key=f"{HEADERS_KEY}.branches.rows",
        )
    if circuit.columns % (stations := branches.count // branches.rows):
        raise InputError(
            f"The manifold has {stations} branches in a row, which cannot share "
            f"{circuit.columns} columns equally. Give one for each column, or for every few.",
            key=f"{HEADERS_KEY}.branches.count",
        )


def _check_duct(case: TubeBankCase, duct: Duct) -> None:
    if not case.geometry.tubes:
        raise InputError(
            "A duct needs the bundle's size and resistance. Add geometry.tubes.", key=_DUCT_KEY
        )
    inlet, face = end_sections(case)
    if duct.diffuser is None:
        if max(abs(a / b - 1) for a, b in zip(inlet, face, strict=True)) > _SAME_SIDE:
            raise InputError(
                f"The inlet is {mm(inlet.y)} by {mm(inlet.z)} and the bundle's face {mm(face.y)} "
                f"by {mm(face.z)}. Add the length of the diffuser between them.",
                key=_DUCT_KEY,
            )
    else:
        step = max(abs(a - b) / 2 for a, b in zip(inlet, face, strict=True))
        if duct.diffuser < (least := step / math.tan(math.radians(_STEEPEST_WALL))):
            raise InputError(
                f"Its walls would be steeper than {_STEEPEST_WALL:g} deg, which cannot be meshed. "
                f"Make it at least {mm(1.001 * least)} long.",
                key=f"{_DUCT_KEY}.diffuser",
            )
    if not (bend := duct.bend):
        return
    sharpest = _LEAST_RADIUS * approach_duct(case).inlet.y
    if not 1 <= bend.angle <= 90:
        raise InputError("Give an angle from 1 to 90 deg.", key=f"{_DUCT_KEY}.bend.angle")
    if bend.inner_radius < sharpest:
        raise InputError(
            f"This is too sharp to mesh. Give at least {mm(1.001 * sharpest)}.",
            key=f"{_DUCT_KEY}.bend.inner_radius",
        )
