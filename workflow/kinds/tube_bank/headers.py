"""The tubes' flows from a manifold, which is solved as a case of its own kind."""

from collections.abc import Iterator
from contextlib import contextmanager

import numpy as np

from hxflow.arrays import Floats
from hxflow.errors import InputError
from hxflow.solvers.analytical.manifold.flow import Distribution, NoDistribution
from hxflow.solvers.analytical.manifold.models import MODELS
from hxflow.workflow.case.schema import Cfd
from hxflow.workflow.kinds.manifold.shared import ManifoldCase, ManifoldCfd
from hxflow.workflow.kinds.tube_bank.schema import Headers, TubeBankCase

HEADERS_KEY = "inside.manifold"


@contextmanager
def as_headers() -> Iterator[None]:
    """Report a manifold's input errors under the keys that it has in a tube-bank case."""
    try:
        yield
    except InputError as error:
        if error.key and error.key.startswith("geometry"):
            error.key = error.key.replace("geometry", HEADERS_KEY, 1)
        raise


def manifold_case(case: TubeBankCase) -> ManifoldCase:
    headers = _headers(case)
    cfd = case.cfd and ManifoldCfd.model_construct(
        **{name: getattr(case.cfd, name) for name in Cfd.model_fields}
    )
    return ManifoldCase.model_construct(
        kind="manifold", geometry=headers, stream=case.inside, momentum=headers.momentum, cfd=cfd
    )


def distribution(case: TubeBankCase) -> Distribution:
    model = _headers(case).model
    try:
        result = MODELS[model].solve(manifold_case(case).flow)
    except NoDistribution as error:
        raise InputError(
            f"The {model} model {error}. Widen the headers, or choose another model.",
            key=HEADERS_KEY,
        ) from None
    if result.flows.min() < 0:
        raise InputError(
            f"Branch {result.flows.argmin() + 1} runs backwards, which the matrix model cannot "
            "describe. Widen the headers, or add resistance to the branches.",
            key=HEADERS_KEY,
        )
    return result


def first_pass(case: TubeBankCase, flows: Floats) -> Floats:
    """The branches' flows by station and row."""
    tubes, rows = _headers(case).manifold.tubes, _headers(case).branches.rows
    by_row = np.lexsort(([tube.x for tube in tubes], [tube.z for tube in tubes]))
    return flows[by_row].reshape(rows, -1).T


def _headers(case: TubeBankCase) -> Headers:
    assert case.inside.manifold
    return case.inside.manifold
