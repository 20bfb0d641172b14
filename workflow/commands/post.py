"""`hxflow post`: the options as users type them, and the results in brief."""

import re
import shutil
import sys
import tempfile
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any, get_args

from hxflow.errors import InputError
from hxflow.postproc.fields.flows import Plane
from hxflow.postproc.report.content import Table
from hxflow.postproc.results.quantities import QUANTITIES, show
from hxflow.solvers.properties.fluids import ATMOSPHERE, named_fluid
from hxflow.workflow.case import fields
from hxflow.workflow.case.units import parse_number
from hxflow.workflow.jobs import layout
from hxflow.workflow.jobs.locks import alone_in
from hxflow.workflow.output.listing import Origin
from hxflow.workflow.output.publishing import drafted, publish, require_free, require_writable
from hxflow.workflow.terminal import print_table

_PROPERTIES = ("density", "viscosity", "heat_capacity", "conductivity")
_TYPES: dict[str, Any] = {
    "density": fields.Density,
    "viscosity": fields.Viscosity,
    "heat_capacity": fields.HeatCapacity,
    "conductivity": fields.Conductivity,
    "temperature": fields.Temperature,
    "pressure": fields.Pressure,
}
_SHOWN = ("pressure_drop", "volume_flow", "flow_share", "duty", "bulk_temperature", "yplus_mean")
_PLANE_FORMS = "Write 'mid=x:50 mm', or a point and a normal as in 'mid=0 0 50 mm:0 0 1'."


def post(
    case: Path,
    out: Path,
    *,
    time: str | None,
    region: str | None,
    fluid: str | None,
    values: Mapping[str, str | None],
    planes: Sequence[str],
) -> None:
    """`values` are the fluid's properties and state, by name."""
    properties = fluid_properties(fluid, values)
    named = dict(map(read_plane, planes))
    if len(named) < len(planes):
        raise InputError("--plane: two planes have the same name.")

    root = (case.parent if case.is_file() else case).resolve()
    # Another region's results are set aside, as those of a case that is gone would be.
    origin = Origin.of(root / f"region {region}" if region else root, out)
    require_writable(out.absolute())
    require_free(out, Origin.of(root, out), [layout.REPORT, layout.RESULTS])

    from hxflow.postproc.foam.post import post_case

    with tempfile.TemporaryDirectory() as scratch:
        # `post_case` refuses a folder inside the case, and must be shown it to do so.
        target = out if out.resolve().is_relative_to(root) else Path(scratch)
        posted = post_case(case, target, time=time, region=region, planes=named, **properties)
        with alone_in(out), drafted(out) as draft:
            shutil.copytree(scratch, draft, dirs_exist_ok=True)
            for line in publish(draft, out, origin):
                print(line, file=sys.stderr)
    print(*posted.notes, "", sep="\n")
    brief = [row for row in posted.rows if row.quantity.removeprefix("kinematic_") in _SHOWN]
    if not any(row.quantity == "volume_flow" for row in brief):  # a solid, or an enclosure
        brief += [row for row in posted.rows if row.quantity in ("heat_flow", "temperature")]
    lines = [
        [row.part, QUANTITIES[row.quantity].label, show(row.quantity, row.value)] for row in brief
    ]
    print_table(Table(["Part", "Result", "Value"], lines))
    print(f"\nReport: {out / layout.REPORT}")


def fluid_properties(fluid: str | None, values: Mapping[str, str | None]) -> dict[str, Any]:
    """A property that is given takes the place of the named fluid's."""
    nu = _kinematic(values.get("viscosity"))
    given = {
        name: _read(_TYPES[name], typed, f"--{name.replace('_', '-')}")
        for name, typed in values.items()
        if typed is not None and not (name == "viscosity" and nu)
    }
    of_fluid: dict[str, Any] = dict.fromkeys(_PROPERTIES)
    if (fluid is None) != ("temperature" not in given) or ("pressure" in given and not fluid):
        raise InputError("--fluid and --temperature go together, and --pressure needs both.")
    if fluid is not None:
        state = given["temperature"], given.get("pressure", ATMOSPHERE)
        medium = named_fluid(fluid, key="--fluid")
        try:
            medium.check(*state, key="fluid")
        except InputError as error:
            raise InputError(str(error), key="--temperature") from None
        of_fluid = vars(medium.properties(*state))
    properties = {name: given.get(name, of_fluid[name]) for name in _PROPERTIES}
    return properties | ({"viscosity": None, "kinematic_viscosity": nu} if nu else {})


def _kinematic(typed: str | None) -> float | None:
    try:
        return fields.measured_in("m2/s", "m2/s").read(typed)
    except ValueError:
        return None


def read_plane(text: str) -> tuple[str, Plane]:
    """`NAME=x:50 mm` or `NAME=0 0 50 mm:0 0 1`. A third part, `:5 mm`, makes it a disc."""
    name, _, rest = (part.strip() for part in text.rpartition("="))
    parts = [part.strip() for part in rest.split(":")]
    if not name or len(parts) not in (2, 3):
        raise InputError(f"--plane {text!r} is not understood. {_PLANE_FORMS}")
    flag = f"--plane {name}"
    if parts[0].lower() in ("x", "y", "z") and len(parts) == 2:
        normal = [float(axis == parts[0].lower()) for axis in "xyz"]
        origin = [along * _read(fields.Coordinate, parts[1], flag) for along in normal]
    else:
        point = re.fullmatch(r"(\S+)\s+(\S+)\s+([^\sa-zA-Zµ]+(?:e-?\d+)?)\s*(\S*)", parts[0])
        try:
            normal = [parse_number(word) for word in parts[1].split()]
        except ValueError:
            normal = []
        if not point or len(normal) != 3 or not any(normal):
            raise InputError(f"--plane {text!r} is not understood. {_PLANE_FORMS}")
        origin = [_read(fields.Coordinate, f"{point[i]} {point[4]}", flag) for i in (1, 2, 3)]
    radius = _read(fields.Length, parts[2], flag) if len(parts) == 3 else None
    x, y, z = origin
    return name, Plane((x, y, z), (normal[0], normal[1], normal[2]), radius=radius)


def _read(field: Any, typed: str, flag: str) -> float:
    try:
        return float(get_args(field)[1].read(typed.strip()))
    except ValueError as error:
        raise InputError(f"{flag}: {error}") from None
