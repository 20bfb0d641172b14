"""A case as the bank and the profile that the matrix model takes."""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hxflow.arrays import Floats
from hxflow.postproc.results.flags import Flag, outside_range
from hxflow.postproc.results.table import Row
from hxflow.solvers.analytical.tube_bank.profiles import Face, face_profile, tube_profile
from hxflow.solvers.analytical.tube_bank.rating import Bank, Profile, Rating, Side, rate_bank
from hxflow.solvers.correlations.tube_bank import correlations
from hxflow.solvers.correlations.tube_inside import GNIELINSKI, TUBE_CORRELATIONS
from hxflow.workflow.kinds.tube_bank import headers
from hxflow.workflow.kinds.tube_bank.profiles import (
    read_face,
    read_tubes,
)
from hxflow.workflow.kinds.tube_bank.results import detail_rows, state_rows
from hxflow.workflow.kinds.tube_bank.schema import BankStream, TubeBankCase

GIVEN = "matrix"  # the method where no outside correlation sets the UA


class Sharing(NamedTuple):
    """The flow distribution over the bundle's face, and over the tubes of each pass.

    `manifold_drop` and `notes` are those of the manifold's model.
    """

    face: Face | None
    passes: dict[int, Floats]
    manifold_drop: float | None = None
    notes: tuple[str, ...] = ()

    def profile(self, case: TubeBankCase) -> Profile:
        circuit = case.geometry.circuit
        outside = face_profile(self.face or Face(np.ones((1, 1))), circuit)
        return Profile(*outside, tube_profile(self.passes, circuit))


def banks(case: TubeBankCase) -> dict[str, Bank]:
    """The bank for each method, the main one first."""
    tubes, bundle, models = case.geometry.tubes, case.geometry.bundle, case.models
    bank = Bank(
        case.geometry.circuit,
        _side(case.outside),
        _side(case.inside),
        conductance=models.ua,
        inside_share=models.inside_share,
        inside_correlation=TUBE_CORRELATIONS[models.inside_correlation or GNIELINSKI.name],
    )
    if tubes is None or bundle is None:
        return {GIVEN: bank}
    bank = replace(bank, tubes=bundle, conductivity=tubes.material, roughness=tubes.roughness)
    known = correlations(bundle.surface)
    names = sorted(known, key=lambda name: name != models.correlation)
    by_method = {name: replace(bank, correlation=known[name]) for name in names}
    return {GIVEN: by_method[names[0]]} if models.ua or case.outside.film_coefficient else by_method


def leading_rating(case: TubeBankCase) -> Rating:
    return rate_bank(next(iter(banks(case).values())))


def given_sharing(case: TubeBankCase) -> Sharing:
    """The flow distribution from the user's tables and the manifold's 1-D model."""
    face = read_face(case.outside.profile, case.outside) if case.outside.profile else None
    if case.inside.profile:
        return Sharing(face, read_tubes(case.inside.profile, case.geometry.circuit))
    if case.inside.manifold is None:
        return Sharing(face, {})
    distribution = headers.distribution(case)
    notes = tuple(
        outside_range(f"the manifold's assumption of {broken}") for broken in distribution.outside
    )
    return Sharing(
        face, {0: headers.first_pass(case, distribution.flows)}, distribution.pressure_drop, notes
    )


def model_rows(case: TubeBankCase) -> list[Row]:
    sharing = given_sharing(case)
    profile, rows = sharing.profile(case), list[Row]()
    notes = list(sharing.notes)
    if case.outside.duct and not sharing.face:
        notes.append(Flag("without the duct", "without_duct"))
    for method, bank in banks(case).items():
        rows += method_rows(case, method, rate_bank(bank), profile, notes, detail=not rows)
        if sharing.manifold_drop is not None:
            drop = Row(method, "manifold", "pressure_drop", sharing.manifold_drop)
            rows.append(drop.noted(*sharing.notes))
    return rows


def method_rows(
    case: TubeBankCase,
    method: str,
    rating: Rating,
    profile: Profile,
    notes: Sequence[str],
    *,
    detail: bool,
) -> list[Row]:
    state = rating.under(profile)
    rows = state_rows(case, method, rating, state, notes)
    if not detail:
        return rows
    return rows + [replace(row, note=rows[0].note) for row in detail_rows(method, state)]


def _side(stream: BankStream) -> Side:
    return Side(
        stream.medium,
        stream.mass_flow,
        stream.temperature,
        stream.pressure,
        stream.fouling,
        stream.film_coefficient,
    )
