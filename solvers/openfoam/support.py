"""Problems that the OpenFOAM back end does not support."""

from hxflow.errors import InputError
from hxflow.solvers.conjugate import Conjugate
from hxflow.solvers.openfoam.settings import Release
from hxflow.solvers.problem import Inlet, Problem

_DOUBLE_LAYER = 2112  # this release's coupled wall counts a layer's resistance on both sides


def require_support(problem: Problem | Conjugate, release: Release | None) -> None:
    """It needs no mesh, so it can come first. The release may not be known yet."""
    if isinstance(problem, Problem):
        if any(isinstance(at, Inlet) and at.pressure_drop for at in problem.boundaries.values()):
            raise _unsupported("With OpenFOAM an inlet needs its flow, not a pressure drop.")
        return
    for passage in problem.passages.values():
        require_support(passage.flow, release)
    if len(problem.solids) != 1:
        raise _unsupported("With OpenFOAM the streams must exchange their heat through one solid.")
    if release and release.is_org:
        raise _unsupported(f"Conjugate heat transfer needs openfoam.com's OpenFOAM, not {release}.")
    fouled = any(passage.fouling for passage in problem.passages.values())
    if release and fouled and release.number == _DOUBLE_LAYER:
        raise _unsupported("A fouled wall needs another release of OpenFOAM than v2112.")


def _unsupported(cause: str) -> InputError:
    return InputError(f"{cause} Use the built-in solver.", key="cfd.solver")
