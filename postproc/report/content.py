"""What a report says, apart from how it looks. All text is plain: the page escapes it."""

import os
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from hxflow.files import write_text
from hxflow.postproc.results.flags import Flag, check_flag

Level = Literal["good", "unknown", "caution", "bad"]
LEVELS: tuple[Level, ...] = ("good", "unknown", "caution", "bad")
# The codes of the checks that any run has, in the order in which a report lists them.
RUN_CHECKS = ("convergence", "balances", "wall_cells", "mesh_quality", "model_ranges", "grid_error")
CONVERGENCE, BALANCES, WALL_CELLS, MESH_QUALITY, MODEL_RANGES, GRID_ERROR = RUN_CHECKS
PHYSICS = "physical_bounds"
FOOTNOTE_MARKS = "ᵃᵇᶜᵈᵉᶠᵍʰⁱʲᵏᵐⁿᵒᵖʳˢᵗᵘᵛʷˣʸᶻ"

_FIGURE = re.compile(r"[^\x00-\x7f]*\s*[-+−±<>≤≥]?\s*\.?\d|[–-]?$")
_LONGEST_FIGURE = 24  # characters


@dataclass(frozen=True)
class Headline:
    """A figure of the answer: `Headline("Duty", "24.82 kW", "correlations 23.3 to 25.1 kW")`.

    A `doubtful` one rests on CFD that failed its checks.
    """

    label: str
    value: str
    detail: str = ""
    doubtful: bool = False


@dataclass(frozen=True)
class Check:
    """One line of the verdict on trust.

    `subject` names the run or model that it is about. `note` holds its flags, for the rows of
    `results.csv` that it touches. It is `set_aside` if its run was passed over, so that the answer
    does not rest on it. Decisions go by the `code`. A check without one, as 0.2.0 stored them,
    takes it from its `topic`: `wall_cells` from `Wall cells`. With `parts`, it bears only on those
    parts of the results, and on their own parts such as `shell.coolant`.
    """

    topic: str
    level: Level
    finding: str
    subject: str = ""
    note: str = ""
    set_aside: bool = False
    code: str = ""
    parts: tuple[str, ...] = ()

    def __post_init__(self) -> None:
        if not self.code:
            object.__setattr__(self, "code", self.topic.lower().replace(" ", "_"))

    @property
    def flag(self) -> Flag:
        """What stands for it on a row. It is empty if the check passed."""
        return check_flag(self.level, self.topic, self.code)


@dataclass(frozen=True)
class Text:
    """A paragraph. With a `level` it stands out as a notice."""

    text: str
    level: Level | None = None
    block: Literal["text"] = "text"


@dataclass(frozen=True)
class Listing:
    """Text whose layout matters, such as a case file or the end of a log."""

    text: str
    caption: str = ""
    block: Literal["listing"] = "listing"


@dataclass(frozen=True)
class Table:
    """Cells are formatted text. A line after a cell's first is small, and `notes` follow below.

    `strong` and `faint` number the rows to stress and to play down.
    """

    header: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    notes: Sequence[str] = ()
    strong: Sequence[int] = ()
    faint: Sequence[int] = ()
    block: Literal["table"] = "table"

    def numeric_columns(self) -> set[int]:
        """The columns to align right. The first names the rows, and stays left."""

        def is_figure(cell: str) -> bool:
            line = cell.partition("\n")[0]
            return len(line) <= _LONGEST_FIGURE and bool(_FIGURE.match(line))

        return {
            column
            for column in range(1, len(self.header))
            if all(is_figure(cell) for row in self.rows for cell in row[column : column + 1])
        }


@dataclass(frozen=True)
class Picture:
    """A PNG or SVG file. Neighbours that are not `wide` stand two abreast."""

    path: Path
    caption: str
    wide: bool = True
    block: Literal["picture"] = "picture"


@dataclass(frozen=True)
class Viewer:
    """A surface that turns in the browser, as written by `hxflow.postproc.report.viewer`."""

    path: Path
    caption: str
    block: Literal["viewer"] = "viewer"


Block = Text | Listing | Table | Picture | Viewer


@dataclass(frozen=True)
class Section:
    """A `folded` section opens on a click, and in print."""

    title: str
    blocks: Sequence[Block]
    folded: bool = False


@dataclass(frozen=True)
class Report:
    """A whole report, or the part of one that a single job makes.

    `answer` is a sentence or two for the reader who reads nothing else.
    """

    title: str = ""
    subtitle: str = ""
    answer: str = ""
    headlines: Sequence[Headline] = ()
    checks: Sequence[Check] = ()
    sections: Sequence[Section] = ()

    def save(self, path: Path) -> None:
        """Write JSON. It names pictures relative to itself, so the whole folder may move."""
        from pydantic import TypeAdapter

        moved = self._with_paths(lambda file: Path(os.path.relpath(file, path.parent)))
        write_text(path, TypeAdapter(Report).dump_json(moved, indent=1).decode())

    @classmethod
    def load(cls, path: Path) -> "Report":
        from pydantic import TypeAdapter

        report = TypeAdapter(cls).validate_json(path.read_bytes())
        return report._with_paths(lambda file: Path(os.path.normpath(path.parent / file)))

    def _with_paths(self, move: Callable[[Path], Path]) -> "Report":
        def moved(block: Block) -> Block:
            if isinstance(block, Picture | Viewer):
                return replace(block, path=move(block.path))
            return block

        sections = [replace(s, blocks=[moved(b) for b in s.blocks]) for s in self.sections]
        return replace(self, sections=sections)


def merged(parts: Iterable[Report]) -> Report:
    """Join parts in order. The first title wins, and sections of one title become one."""
    parts = list(parts)
    sections: dict[str, Section] = {}
    for section in (section for part in parts for section in part.sections):
        earlier = sections.get(section.title, replace(section, blocks=()))
        sections[section.title] = replace(earlier, blocks=[*earlier.blocks, *section.blocks])
    return Report(
        title=next((part.title for part in parts if part.title), ""),
        subtitle=next((part.subtitle for part in parts if part.subtitle), ""),
        answer=" ".join(part.answer for part in parts if part.answer),
        headlines=[headline for part in parts for headline in part.headlines],
        checks=list(dict.fromkeys(check for part in parts for check in part.checks)),
        sections=list(sections.values()),
    )


def warning_lines(checks: Iterable[Check]) -> list[str]:
    """A line for each check that did not pass, for the terminal."""
    return [
        f"{check.topic}{f' ({check.subject})' if check.subject else ''}: {check.finding}"
        for check in checks
        if check.level != "good"
    ]
