"""A report as one HTML file that needs no network."""

import base64
import hashlib
import io
import re
from collections.abc import Iterator, Sequence
from datetime import date
from importlib.metadata import version
from itertools import groupby
from pathlib import Path

from jinja2 import Environment, PackageLoader, StrictUndefined

from hxflow.files import write_text
from hxflow.postproc.checks.verdict import WORDS, by_topic, verdict
from hxflow.postproc.report.content import FOOTNOTE_MARKS, Block, Picture, Report, Table, Viewer

_FOOTNOTE = re.compile(f"([{FOOTNOTE_MARKS}]+)")
_JOINT = re.compile(r"(?<=[a-z][._])(?=[a-z])")  # where a case file's key may be broken
_BEFORE_UNIT = re.compile(r"(?<=\d) (?=%|°|(?:[kM]?(?:W|Pa)|m?barg?|K|mm|m|kg|l)\b)")


def write_report(report: Report, path: Path) -> None:
    environment = Environment(
        loader=PackageLoader("hxflow.postproc.report"),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
    )
    environment.filters["prose"] = lambda text: _BEFORE_UNIT.sub("\u00a0", text)
    sections = [section for section in report.sections if section.blocks]
    turnable = any(isinstance(block, Viewer) for section in sections for block in section.blocks)
    script = "".join(_asset(name) for name in ["page.js", *(["viewer.js"] if turnable else [])])
    text = environment.get_template("report.html").render(
        report=report,
        sections=sections,
        verdict=verdict(report.checks),
        topics=by_topic(report.checks),
        words=WORDS,
        style=_asset("report.css"),
        script=script,
        script_hash=_base64(hashlib.sha256(script.encode()).digest()),
        version=version("hxflow"),
        today=date.today().isoformat(),
        arranged=_arranged,
        embedded=_embedded,
        encoded=lambda file: _base64(file.read_bytes()),
        numeric_columns=Table.numeric_columns,
        split_key=_JOINT.split,
        split_footnotes=_FOOTNOTE.split,
    )
    # A file name that is not valid UTF-8 reaches Python as lone surrogates.
    write_text(path, text.encode(errors="replace").decode())


def _asset(name: str) -> str:
    return (Path(__file__).parent / "templates" / name).read_text(encoding="utf-8")


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()


def _embedded(path: Path) -> str:
    """A picture as a data URL. In WebP a map takes a fifth of the room of its PNG file."""
    if path.suffix == ".svg":
        return f"data:image/svg+xml;base64,{_base64(path.read_bytes())}"
    from PIL import Image

    stream = io.BytesIO()
    with Image.open(path) as image:
        image.convert("RGB").save(stream, "WEBP", quality=90, method=1)
    return f"data:image/webp;base64,{_base64(stream.getvalue())}"


def _arranged(blocks: Sequence[Block]) -> Iterator[Sequence[Block]]:
    """The page's lines: one block, or two narrow pictures."""
    for narrow, group in groupby(blocks, lambda b: isinstance(b, Picture) and not b.wide):
        alike, step = list(group), 2 if narrow else 1
        yield from (alike[i : i + step] for i in range(0, len(alike), step))
