"""Running the user's own gmsh script (.geo), at any refinement and without its side effects.

gmsh's size factor misses structured parts: it leaves extruded layers alone, and it keeps a
progression's ratio while adding points, which shrinks the first cell many times too fast. So a copy
of the script is run, in which those counts and ratios are scaled. Its lines keep their numbers.
"""

import codecs
import re
from pathlib import Path
from tempfile import TemporaryDirectory

import gmsh

from hxflow.errors import InputError

_MOST_INCLUDES = 100

_COMMENT_OR_STRING = re.compile(r'"[^"]*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
_PROGRAM = re.compile(r"\b(SystemCall|NonBlockingSystemCall|System)\b")
_FILE = re.compile(r'\b(Include|Merge|ShapeFromFile)(\s*\(?\s*)"(\d+)"')
_TRANSFINITE = re.compile(
    r"(\bTransfinite\s+(?:Curve|Line)\b[^=;]*=)([^;]*?)(?:\bUsing(\s+\w+)([^;]*))?;"
)
_LAYERS = re.compile(r"(\bLayers\s*\{)([^{}]+)(?=\})")
_LAYER_LISTS = re.compile(r"(\bLayers\s*\{\s*\{)([^{}()\[\]:]+)(?=\})")


def run_script(path: Path, refinement: float) -> None:
    """Leave the script's mesh in gmsh's model, with every cell size divided by `refinement`."""
    with TemporaryDirectory() as folder:
        copies = _Copies(Path(folder), refinement)
        if errors := _parse(copies.of(path)):
            raise InputError(f"gmsh could not run {path}: {copies.with_originals(errors[0])}")
    if len(gmsh.model.mesh.getElementTypes(gmsh.model.getDimension())):
        return  # the script has meshed itself, or merged a mesh
    factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
    gmsh.option.setNumber("Mesh.MeshSizeFactor", factor / refinement)
    gmsh.option.setNumber("Mesh.ElementOrder", 1)
    gmsh.model.mesh.generate(3)


def _parse(script: Path) -> list[str]:
    """gmsh's errors. Raised, they would leave its parser stuck in this script for the next one."""
    raising = gmsh.option.getNumber("General.AbortOnError")
    gmsh.option.setNumber("General.AbortOnError", 1)
    gmsh.logger.start()
    try:
        gmsh.open(str(script))
        lines = gmsh.logger.get()
    finally:
        gmsh.logger.stop()
        gmsh.option.setNumber("General.AbortOnError", raising)
    return [line.removeprefix("Error: ") for line in lines if line.startswith("Error")]


def read_script(path: Path) -> tuple[str, list[str]]:
    """The text without comments and with a number in each string's place, and the strings."""
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    strings: list[str] = []

    def set_aside(match: re.Match[str]) -> str:
        if not match[0].startswith('"'):
            return " " + "\n" * match[0].count("\n")
        strings.append(match[0][1:-1])
        return f'"{len(strings) - 1}"'

    text = _COMMENT_OR_STRING.sub(set_aside, data.decode("utf-8-sig", "surrogateescape"))
    if command := _PROGRAM.search(text):
        raise InputError(
            f"{path.name} uses {command[0]}, which would start another program. Remove it, or run "
            "the script in gmsh and give its .msh file."
        )
    return text, strings


def files_read(script: Path) -> list[Path]:
    """Those that a script includes or merges, and those that they read in turn."""
    files: list[Path] = []
    scripts = [script]
    for own in scripts:  # which grows
        for _, named, is_script in _named_files(own, *read_script(own)):
            if named.is_file() and (resolved := named.resolve()) not in (script, *files):
                files.append(resolved)
                scripts += [resolved] * is_script
    return files


def _named_files(script: Path, text: str, strings: list[str]) -> list[tuple[int, Path, bool]]:
    """Each one's place among the strings, its path, and whether it is a script."""
    files = []
    for match in _FILE.finditer(text):
        named = script.resolve().parent / strings[place := int(match[3])]
        files.append((place, named, match[1] == "Include" or named.suffix.lower() == ".geo"))
    return files


class _Copies:
    """Scaled copies of a script and of those that it includes."""

    def __init__(self, folder: Path, refinement: float) -> None:
        self.folder, self.refinement = folder, refinement
        self.originals: dict[Path, Path] = {}

    def of(self, path: Path) -> Path:
        if len(self.originals) >= _MOST_INCLUDES:
            raise InputError(
                f"Over {_MOST_INCLUDES} scripts are included. Does {path.name} include itself?"
            )
        copy = self.folder / f"{len(self.originals)}.geo"
        self.originals[copy] = path
        text, strings = read_script(path)
        for place, named, is_script in _named_files(path, text, strings):
            strings[place] = str(self.of(named) if is_script and named.is_file() else named)
        strings.append(f"{path.resolve().parent}/")
        text = re.sub(r"\bCurrentDir(ectory)?\b", f'"{len(strings) - 1}"', text)
        text = re.sub(r"(?<![\w.])(Save|Print)\s+[^;=]*;", lambda m: "\n" * m[0].count("\n"), text)
        text = re.sub(r"\bExit\b[^;\n]*;", "Abort;", text)
        # gmsh would run the rest of the line before the included file, and can crash on it.
        text = re.sub(r"(\b(?:Include|Merge)\b[^;]*;)(?=[ \t]*\S)", r"\1\n", text)
        if self.refinement != 1:
            text = _refined(text, self.refinement)
        text = re.sub(r'"(\d+)"', lambda match: f'"{strings[int(match[1])]}"', text)
        copy.write_text(text + "\n", encoding="utf-8", errors="surrogateescape")
        return copy

    def with_originals(self, message: str) -> str:
        for copy, original in self.originals.items():
            message = message.replace(str(copy), original.name)
        return message


def _refined(text: str, factor: float) -> str:
    def scaled(count: str) -> str:
        return f"Max(1, Round(({count}) * {factor!r}))"

    def unless_single(count: str) -> str:
        """One cell is how a script says that the case is two-dimensional."""
        again = " ".join(count.split())
        return f"(({count}) > 1 ? Max(2, {scaled(again)}) : 1)"

    def curve(match: re.Match[str]) -> str:
        start, points, law, ratio = match.groups("")
        cells = f"({' '.join(points.split())}) - 1"
        if law.strip() in ("Progression", "Power"):
            signed = " ".join(ratio.split())
            power = f"Fabs({ratio}) ^ (({cells}) / {unless_single(cells)})"
            ratio = f" (({signed}) < 0 ? -1 : 1) * {power}"
        return f"{start} 1 + {unless_single(f'({points}) - 1')}{law and ' Using'}{law}{ratio};"

    text = _TRANSFINITE.sub(curve, text)
    text = _LAYERS.sub(lambda match: match[1] + unless_single(match[2]), text)
    text = _LAYER_LISTS.sub(lambda m: m[1] + ",".join(map(unless_single, m[2].split(","))), text)
    size = "Mesh.MeshSizeFactor"
    return re.sub(
        r"\bMesh\s+\d\s*;", lambda m: f"{size} /= {factor!r}; {m[0]} {size} *= {factor!r};", text
    )
