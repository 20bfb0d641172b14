"""Redraw the manual's sketches in docs/images: `python scripts/sketches [NAME...]`."""

import importlib
import sys
from pathlib import Path


def main(names: list[str]) -> None:
    """Call `draw()` of the modules named, or of every sketch in this folder."""
    known = sorted({path.stem for path in Path(__file__).parent.glob("[!_]*.py")} - {"drawing"})
    if unknown := sorted(set(names) - set(known)):
        sys.exit(f"There is no sketch of {', '.join(unknown)}. Choose from {', '.join(known)}.")
    for name in names or known:
        importlib.import_module(name).draw()


if __name__ == "__main__":
    main(sys.argv[1:])
