"""Plates and manifolds from the whole range that hxflow accepts, kept small enough to mesh fast."""

from hypothesis import assume
from hypothesis import strategies as st

from hxflow.errors import InputError
from hxflow.geometry.manifold.dimensions import Branches, Header, Manifold, Taper
from hxflow.geometry.plate.chevron import ChevronPlate
from hxflow.geometry.plate.corrugation import Sinusoid, Trapezoid, steepest_slope
from hxflow.geometry.sections import Rectangle, Round

BOILER = ChevronPlate(0.154, 0.04, 0.018, 0.07, 0.0014, 0.0054, 65, thickness=3e-4)
SMALL = ChevronPlate(0.04, 0.012, 0.008, 0.024, 0.0014, 0.0054, 65, thickness=3e-4)


def between(low, high):
    """Evenly spread, with both ends, which is where surfaces just touch."""
    return st.sampled_from([low + (high - low) * i / 23 for i in (*range(23), 0, 0)] + [high] * 3)


def maybe(strategy):
    return st.one_of(st.none(), strategy)


@st.composite
def plates(draw):
    wavelength = draw(st.sampled_from([0.002, 0.0054, 0.05]))
    depth = wavelength * draw(between(0.03, 0.8))
    profile = Sinusoid()
    if draw(st.booleans()):
        flat = draw(between(0, 0.3))
        profile = Trapezoid(flat, draw(between(0.05, 0.99)) * (0.5 - flat) / 2)
    assume(steepest_slope(profile, depth, wavelength) < 2.747)  # 70 degrees
    port = wavelength * draw(between(0.8, 2.5))
    spacing = port * draw(between(1.06, 1.8))
    distance = 2 * port + 4 * depth + wavelength * draw(between(3, 5))
    return ChevronPlate(
        distance,
        spacing,
        port,
        spacing + port * draw(between(1.06, 1.8)),
        depth,
        wavelength,
        draw(between(0, 90)),
        profile,
        draw(st.sampled_from(["same-side", "diagonal"])),
        draw(maybe(between(distance + 1.06 * port, distance + 3 * port))),
        depth * draw(between(0.06, 0.5)),
        draw(maybe(between(0, 90))),
        draw(maybe(between(0, depth))),
    )


@st.composite
def manifolds(draw):
    layout = draw(st.sampled_from(["dividing", "combining", "U", "Z", "T"]))
    size = draw(st.sampled_from([0.002, 0.03, 0.6]))
    rows, stations = draw(st.sampled_from([1, 1, 2, 3])), draw(st.integers(1, 3))
    apart = draw(between(1.05, 2))
    bore = size * draw(between(0.4, 1)) / (1 + (rows - 1) * apart)
    tube = Round(bore) if draw(st.booleans()) else Rectangle(bore, bore * draw(between(0.4, 1.5)))
    pitch, staggered = tube.height * draw(between(1.05, 3)), draw(st.booleans())
    spread = (stations - 1 + (staggered and rows > 1) / 2) * pitch
    length = spread + tube.height + size * draw(between(1.05 if layout == "T" else 0, 2))

    def header():
        width = size * draw(st.sampled_from([1, 1, 1.4]))
        shape = (
            Round(width)
            if draw(st.booleans())
            else Rectangle(width, size * draw(between(0.4, 1.5)))
        )
        taper = None
        if draw(st.booleans()):
            reach = length / (2 if layout == "T" else 1)
            end = shape.height * draw(between(0, 1))
            taper = Taper(end, draw(maybe(between(reach / 2, reach))), draw(st.booleans()))
        return Header(shape, length, taper)

    count = rows * stations
    diameters = None
    if isinstance(tube, Round):
        diameters = draw(maybe(st.tuples(*[between(bore / 2, bore)] * count)))
    long = bore * draw(st.sampled_from([1, 5, 200]))
    branches = Branches(count, tube, long, pitch, None, rows, apart * bore, staggered, diameters)
    collector = header() if layout in "UZ" and draw(st.booleans()) else None
    nozzle = draw(maybe(between(size / 3, size).map(Round))) if layout == "T" else None
    try:
        return Manifold(layout, header(), branches, collector, nozzle)
    except InputError:
        assume(False)
