"""A method's flow distribution, read back from its rows."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hxflow.postproc.results.leading import best_method
from hxflow.postproc.results.table import Row, select
from hxflow.solvers.analytical.tube_bank.profiles import Face, face_profile, resampled
from hxflow.solvers.analytical.tube_bank.rating import Rating, State
from hxflow.workflow.kinds.tube_bank.headers import first_pass
from hxflow.workflow.kinds.tube_bank.rating import Sharing, given_sharing, leading_rating
from hxflow.workflow.kinds.tube_bank.results import gathered
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase


class Solved(NamedTuple):
    rating: Rating
    sharing: Sharing
    state: State


def solved_bank(case: TubeBankCase, rows: Sequence[Row]) -> Solved:
    """The rating by the main correlation, under the flows of the best method."""
    rating = leading_rating(case)
    sharing = solved_sharing(case, given_sharing(case), select(rows, method=best_method(rows)))
    return Solved(rating, sharing, rating.under(sharing.profile(case)))


def solved_sharing(case: TubeBankCase, given: Sharing, rows: Sequence[Row]) -> Sharing:
    """One solver's flow distribution replaces the `given` one. Reversed flow counts as zero."""
    if (branches := gathered(rows, "branch", "flow_ratio")) is not None:
        given = Sharing(given.face, {0: first_pass(case, np.maximum(branches, 0.0))})
    if (zones := gathered(rows, "zone", "flow_ratio")) is None:
        return given
    face = Face(np.maximum(zones, 0.0), gathered(rows, "zone", "inlet_temperature"))
    if face.temperatures is None and given.face and given.face.temperatures is not None:
        flows = face_profile(face, circuit := case.geometry.circuit)[0]
        face = Face(flows, resampled(given.face.temperatures, (circuit.columns, circuit.strips)))
    return given._replace(face=face)
