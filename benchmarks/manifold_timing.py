"""The time of each 1-D model, and of the network as it grows."""

import timeit
from dataclasses import replace

import record
from record import Timing
from references.manifolds import WATER, rig

from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold
from hxflow.geometry.sections import Round
from hxflow.solvers.analytical.manifold.flow import ManifoldFlow
from hxflow.solvers.analytical.manifold.models import MODELS
from hxflow.solvers.analytical.manifold.network import network


def milliseconds(model, case):
    """The best of five, each on a fresh copy, so that nothing is remembered between them."""
    return 1e3 * min(timeit.repeat(lambda: model(replace(case)), number=1, repeat=5))


def bundle(count):
    """A Z whose headers grow with it, so that every size is about as uneven."""
    header = Header(Round(0.008 * count**0.5), 0.01 * (count + 1))
    manifold = Manifold("Z", header, Branches(count, Round(0.008), 1.85, 0.01))
    return ManifoldFlow(manifold, WATER, 5e-5 * count)


def timings():
    for name, model in MODELS.items():
        case = rig() if "dividing" in model.layouts else bundle(14)
        yield Timing(f"`{name}`, 14 branches", milliseconds(model.solve, case), "ms")
    times = {count: milliseconds(network, bundle(count)) for count in (50, 500, 5000)}
    for count, taken in times.items():
        yield Timing(f"`network`, {count:,} branches in Z", taken, "ms")
    yield Timing("`network`, 5,000 branches over 500", times[5000] / times[500], "×")


if __name__ == "__main__":
    record.publish_timings("manifolds", timings())
