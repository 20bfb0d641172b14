"""What the commands print. Users' text is never read as markup."""

import os
import shutil
import sys
import textwrap
from collections.abc import Sequence
from pathlib import Path

from hxflow.postproc.report.content import Table
from hxflow.workflow.jobs import layout
from hxflow.workflow.output.outcome import conclude


def print_table(table: Table) -> None:
    from rich import box
    from rich import table as tables
    from rich.console import Console

    shown = tables.Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    numeric = table.numeric_columns()
    for place, heading in enumerate(table.header):
        stacked = "\n".join(
            textwrap.fill(line, 14, break_long_words=False) for line in heading.split("\n")
        )
        shown.add_column(stacked, justify="right" if place in numeric else "left", overflow="fold")
    for line in table.rows:
        shown.add_row(*line)
    # A pipe has no width to keep to, and a number must not be folded over two lines.
    width = None if sys.stdout.isatty() else 1000
    console = Console(markup=False, emoji=False, highlight=False, width=width)
    with console.capture() as capture:
        console.print(shown)
    lines = [line.rstrip() for line in capture.get().splitlines()]
    print(*filter(None, [table.caption, *lines, *table.notes]), sep="\n")


def conclude_all(folders: Sequence[Path]) -> bool:
    """Say what came of each case, and return whether all went well."""
    succeeded = True
    for folder in folders:
        outcome = conclude(folder)
        print(f"\n{folder.name}")
        for paragraph in filter(None, [outcome.answer, *(f"! {d}" for d in outcome.warnings)]):
            print(_wrapped(paragraph))
        if outcome.published:
            print(f"  Report: {_nearest(folder / layout.REPORT)}")
        sys.stdout.flush()
        for failure in outcome.failures:
            print(f"{folder.name} failed: {failure}", file=sys.stderr)
        if outcome.failures:
            print(f"The logs are in {_nearest(folder / 'logs')}.", file=sys.stderr)
        succeeded &= not outcome.failures
    return succeeded


def _wrapped(paragraph: str) -> str:
    width = min(shutil.get_terminal_size().columns, 100) if sys.stdout.isatty() else 10_000
    indent = "    " if paragraph.startswith("! ") else "  "
    return textwrap.fill(paragraph, width, initial_indent="  ", subsequent_indent=indent)


def _nearest(path: Path) -> str:
    relative = os.path.relpath(path)
    return str(path) if relative.startswith("..") else relative
