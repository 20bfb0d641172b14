"""The tubes' flows from a manifold, which is solved as a case of its own kind."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.analytical.manifold.flow import Distribution, NoDistribution
from hxflow.workflow.case.schema import Cfd
from hxflow.workflow.kinds.manifold.shared import MODELS, ManifoldCase, ManifoldCfd
from hxflow.workflow.kinds.tube_bank.schema import Headers, TubeBankCase

KEY = "inside.manifold"


@contextmanager
def as_headers() -> Iterator[None]:
    """A manifold's errors, under the keys that it has here."""
    try:
        yield
    except InputError as error:
        if error.key and error.key.startswith("geometry"):
            error.key = error.key.replace("geometry", KEY, 1)
        raise


def manifold_case(case: TubeBankCase) -> ManifoldCase:
    headers = _headers(case)
    cfd = case.cfd and ManifoldCfd.model_construct(
        **{name: getattr(case.cfd, name) for name in Cfd.model_fields}
    )
    return ManifoldCase.model_construct(
        kind="manifold", geometry=headers, stream=case.inside, momentum=headers.momentum, cfd=cfd
    )


def check_headers(case: TubeBankCase) -> None:
    headers, circuit = _headers(case), case.geometry.circuit
    if case.inside.profile:
        raise InputError("The tubes' flows come from a profile or a manifold. Remove one.", key=KEY)
    with as_headers():
        headers.check()
    if headers.layout not in MODELS[headers.model].layouts:
        raise InputError(
            f"{headers.model} does not describe the layout {headers.layout}. Use network.",
            key=f"{KEY}.model",
        )
    branches = headers.branches
    if branches.rows not in (1, circuit.rows):
        raise InputError(
            f"The manifold has {branches.rows} rows of branches, and a pass has {circuit.rows}. "
            "Give as many, or 1 for branches that each feed all the rows.",
            key=f"{KEY}.branches.rows",
        )
    if circuit.columns % (stations := branches.count // branches.rows):
        raise InputError(
            f"The manifold has {stations} branches in a row, which cannot share "
            f"{circuit.columns} columns equally. Give one for each column, or for every few.",
            key=f"{KEY}.branches.count",
        )


def distribution(case: TubeBankCase) -> Distribution:
    model = _headers(case).model
    try:
        found = MODELS[model].solve(manifold_case(case).flow)
    except NoDistribution as refusal:
        raise InputError(
            f"The {model} model {refusal}. Widen the headers, or choose another model.", key=KEY
        ) from None
    if found.flows.min() < 0:
        raise InputError(
            f"Branch {found.flows.argmin() + 1} runs backwards, which the matrix model cannot "
            "describe. Widen the headers, or add resistance to the branches.",
            key=KEY,
        )
    return found


def first_pass(case: TubeBankCase, flows: Floats) -> Floats:
    """The branches' flows by station and row."""
    tubes, rows = _headers(case).manifold.tubes, _headers(case).branches.rows
    by_row = np.lexsort(([tube.x for tube in tubes], [tube.z for tube in tubes]))
    return flows[by_row].reshape(rows, -1).T


def _headers(case: TubeBankCase) -> Headers:
    assert case.inside.manifold
    return case.inside.manifold
