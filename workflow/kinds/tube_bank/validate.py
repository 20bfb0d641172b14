"""What makes a tube-bank case impossible, or self-contradictory."""

from hxflow.errors import InputError
from hxflow.geometry.lengths import mm
from hxflow.solvers.correlations.tube_bank import correlations
from hxflow.workflow.case.schema import require_thermal
from hxflow.workflow.kinds.manifold.shared import MOST_ROUGHNESS
from hxflow.workflow.kinds.tube_bank.cfd import approach_duct
from hxflow.workflow.kinds.tube_bank.headers import check_headers
from hxflow.workflow.kinds.tube_bank.limits import check_limits
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase

MOST_NODES = 2_000_000


def check_case(case: TubeBankCase) -> None:
    if (nodes := case.geometry.circuit.nodes) > MOST_NODES:
        raise InputError(
            f"Passes, rows, columns and strips make {nodes:,} nodes, and the most is "
            f"{MOST_NODES:,}. Use fewer strips, or rate one slice.",
            key="geometry.strips",
        )
    _check_streams(case)
    if case.geometry.tubes:
        _check_tubes(case)
    else:
        _check_without_tubes(case)
    check_limits(case)
    if case.inside.manifold:
        check_headers(case)
    if case.outside.duct:
        approach_duct(case)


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
    idle = {
        "models.correlation": case.models.correlation,
        "outside.fouling": case.outside.fouling,
        "inside.fouling": case.inside.fouling,
        "outside.film_coefficient": case.outside.film_coefficient,
        "inside.film_coefficient": case.inside.film_coefficient,
    }
    for key in filter(idle.get, idle):
        raise InputError(
            "This has no effect without geometry.tubes. Add them, or allow for it in models.ua.",
            key=key,
        )
