"""Input that is just past each stated limit, or far past it where that is harder to refuse."""

import json
import zipfile
from collections.abc import Callable
from pathlib import Path
from typing import NamedTuple

import openpyxl
import yaml

from hxflow.workflow.tables import sheets

EXAMPLES = Path(__file__).resolve().parents[2] / "examples"
_SHEET = "xl/worksheets/sheet1.xml"
_HEADER = "hot.flow [l/min],duty [kW]\n"


class Excess(NamedTuple):
    """`write` fills an empty folder, and the refusal of its `case.yaml` must hold `words`."""

    what: str
    words: str
    write: Callable[[Path], object]


def text(content):
    return lambda folder: (folder / "case.yaml").write_text(content, encoding="utf-8")


def example(name, changes, **files):
    """With dotted keys changed. Each of `files` writes the file that its key then names."""

    def write(folder):
        case = yaml.safe_load((EXAMPLES / f"{name}.yaml").read_text(encoding="utf-8"))
        case.pop("measured", None)
        for key, value in changes.items():
            *sections, last = key.split(".", 1 if key.startswith("sweep.") else -1)
            section = case
            for step in sections:
                section = section.setdefault(step, {})
            section[last] = value
        for suffix, writer in files.items():
            writer(folder / f"file.{suffix}")
        text(json.dumps(case, indent=1))(folder)

    return write


def measured(**files):
    return example("boiler-plate", {"measured": f"file.{next(iter(files))}"}, **files)


def lines(make):
    return lambda path: path.write_text(make(), encoding="utf-8")


def gigabyte(path):
    with path.open("wb") as stream:
        stream.truncate(10**9)  # a hole, which takes no room


def workbook(row, count):
    """A sheet that repeats one row of XML."""

    def write(path):
        openpyxl.Workbook().save(path)
        with zipfile.ZipFile(path) as archive:
            members = {name: archive.read(name) for name in archive.namelist()}
        start, _, end = members[_SHEET].replace(b"<sheetData></", b"<sheetData>|</").partition(b"|")
        members[_SHEET] = start + row * count + end
        with zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive:
            for name, content in members.items():
                archive.writestr(name, content)

    return write


def span(points):
    return {"from": "4 l/min", "to": "20 l/min", "points": points}


def flows(count, header=_HEADER, rest=",20"):
    return lines(lambda: header + "".join(f"{4 + i / 1e4:.4f}{rest}\n" for i in range(count)))


_ALIASES = "a0: &a0 [x, x, x, x, x, x, x, x]\n" + "".join(
    f"a{i}: &a{i} [{', '.join([f'*a{i - 1}'] * 8)}]\n" for i in range(1, 12)
)
_VARIED = {
    f"geometry.{key}": {"from": "1 mm", "to": "2 mm"}
    for key in (
        *("port_distance", "port_spacing", "port_diameter", "width", "length", "depth"),
        *("shallow_depth", "wavelength", "thickness"),
    )
}
_FINE_TEE = (EXAMPLES / "tee.geo").read_text(encoding="utf-8").replace("= 20;", "= 3000;")
_CELL = b"<c><v>1</v></c>"

EXCESSES = [
    Excess("A case file of 1 GB", "limit of 1 MB", lambda folder: gigabyte(folder / "case.yaml")),
    Excess("YAML nested 400,000 deep", "nesting", text("a: " + "[" * 400_000 + "]" * 400_000)),
    Excess("YAML of 300,000 values", "100,000 values", text("a: [" + "1, " * 300_000 + "]")),
    Excess("Aliases that expand to 8¹² values", "100,000 values", text(_ALIASES)),
    Excess(
        "A unit of 900,000 characters",
        "80 characters",
        example("boiler-plate", {"geometry.width": "70 mm" + "*m/m" * 225_000}),
    ),
    Excess(
        "A unit with a tower of powers",
        "is not a unit",
        example("boiler-plate", {"geometry.width": "70 mm**9**9**9**9"}),
    ),
    Excess("1,001 plates", "limit of 1000", example("boiler-plate", {"geometry.plates": 1001})),
    Excess(
        "A plate channel 100 m long",
        "50 million cells",
        example("boiler-plate", {"geometry.port_distance": "100 m"}),
    ),
    Excess(
        "A mesh too large for the memory",
        "this machine has",
        example("boiler-plate", {"geometry.port_distance": "10 m"}),
    ),
    Excess(
        "A `.geo` script of 81 million cells",
        "50 million cells",
        example("tee", {"geometry.file": "file.geo"}, geo=lines(lambda: _FINE_TEE)),
    ),
    Excess(
        "100,001 branches",
        "1 to 100,000",
        example("distributor", {"geometry.branches.count": 100_001}),
    ),
    Excess(
        "CFD of 100,000 branches",
        "50 million cells",
        example(
            "distributor", {"geometry.branches.count": 100_000, "geometry.header.length": "2001 m"}
        ),
    ),
    Excess(
        "A tube bank of 2.4 million nodes",
        "the limit is 2,000,000",
        example("air-preheater", {"geometry.columns": 2500, "inside.profile": None}),
    ),
    Excess(
        "A sweep over a range of 10⁹ points",
        "limit is 20,000",
        example("boiler-plate", {"sweep.hot.flow": span(10**9)}),
    ),
    Excess(
        "A sweep of 20,000 by 20,000 points",
        "limit is 20,000",
        example("boiler-plate", {"sweep.hot.flow": span(20_000), "sweep.cold.flow": span(20_000)}),
    ),
    Excess(
        "A sweep's table of 199,000 points",
        "limit is 20,000",
        example("boiler-plate", {"sweep.table": "file.csv"}, csv=flows(199_000, "hot.flow\n", "")),
    ),
    Excess(
        "An optimisation of nine inputs",
        "the limit is 8",
        example("boiler-plate", {"optimise": {"maximise": "duty", "vary": _VARIED}}),
    ),
    Excess("Measurements at 2,001 points", "limit of 2,000", measured(csv=flows(2001))),
    Excess("Measurements at 199,000 points", "limit of 2,000", measured(csv=flows(199_000))),
    Excess("A table of 1 GB", "limit of 20 MB", measured(csv=gigabyte)),
    Excess("A table of 200,001 rows", "200,000 rows", measured(csv=flows(sheets.MAX_ROWS))),
    Excess(
        "A table of 2.1 million cells, between commas",
        "2,000,000 cells",
        measured(csv=lines(lambda: ("1," * 10 + "1\n") * 190_000)),
    ),
    Excess(
        "The same between spaces",
        "2,000,000 cells",
        measured(csv=lines(lambda: ("1 " * 10 + "1\n") * 190_000)),
    ),
    Excess(
        "A workbook that unpacks to 50 MB",
        "limit of 20 MB",
        measured(xlsx=workbook(b"<row>" + _CELL * 66 + b"</row>", 50_000)),
    ),
    Excess(
        "A workbook of 200,001 rows",
        "200,000 rows",
        measured(xlsx=workbook(b"<row>" + _CELL * 4 + b"</row>", sheets.MAX_ROWS + 1)),
    ),
    Excess(
        "A workbook of 2.1 million empty cells",
        "2,000,000 cells",
        measured(xlsx=workbook(b"<row>" + b"<c/>" * 100 + b"</row>", 21_000)),
    ),
    Excess(
        "A workbook with a cell in its last column on every row",
        "2,000,000 cells",
        measured(xlsx=workbook(b'<row><c r="XFD1"><v>1</v></c></row>', 1000)),
    ),
]
