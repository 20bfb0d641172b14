"""Running the user's own gmsh script (.geo), at any refinement and without its side effects.

gmsh's size factor misses structured parts: it leaves extruded layers alone, and it keeps a
progression's ratio while adding points, which shrinks the first cell many times too fast. So a copy
of the script is run, in which those counts and ratios are scaled. Its lines keep their numbers.
"""

import codecs
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

import gmsh

from hxflow.errors import InputError

_MOST_INCLUDES = 100

_COMMENT_OR_STRING = re.compile(r'"[^"]*"|//[^\n]*|/\*.*?\*/', re.DOTALL)
_PROGRAM = re.compile(r"\b(SystemCall|NonBlockingSystemCall|System|OnelabRun|ExternalProcess)\b")
_FILE = re.compile(
    r"((?<![\w.])(?:Include|Merge|MergeWithBoundingBox|ShapeFromFile|ListFromFile)\b"
    r'|\]\.FileName\s*=)(\s*[(\[]?\s*)(?:"(\d+)")?'
)
_JOINED = re.compile(r'\bStr(?:Cat)?\s*[(\[]\s*"\d+"(?:\s*,\s*"\d+")*\s*[)\]]')
_TRANSFINITE = re.compile(
    r"(\bTransfinite\s+(?:Curve|Line)\b[^=;]*=)([^;]*?)(?:\bUsing(\s+\w+)([^;]*))?;"
)
_LAYERS = re.compile(r"(\bLayers\s*\{)([^{}]+)(?=\})")
_LAYER_LISTS = re.compile(r"(\bLayers\s*\{\s*\{)([^{}()\[\]:]+)(?=\})")


def run_script(path: Path, refinement: float) -> None:
    """Leave the script's mesh in gmsh's model, with every cell size divided by `refinement`."""
    said: list[str] = []
    with TemporaryDirectory() as folder:
        copies = _Copies(Path(folder), refinement)
        with _logged(said):
            _parse(copies.of(path))
        if errors := _of_level("Error", said):
            raise InputError(f"gmsh could not run {path}: {copies.with_originals(errors[0])}")
    # The script may have meshed itself, or merged a mesh.
    if not len(gmsh.model.mesh.getElementTypes(gmsh.model.getDimension())):
        factor = gmsh.option.getNumber("Mesh.MeshSizeFactor")
        gmsh.option.setNumber("Mesh.MeshSizeFactor", factor / refinement)
        gmsh.option.setNumber("Mesh.ElementOrder", 1)
        with _logged(said):
            gmsh.model.mesh.generate(3)
    _require_filled(path, _of_level("Warning", said))


def _parse(script: Path) -> None:
    """Errors are only logged. Raised, they would leave gmsh's parser stuck in this script."""
    raising = gmsh.option.getNumber("General.AbortOnError")
    gmsh.option.setNumber("General.AbortOnError", 1)
    try:
        gmsh.open(str(script))
    finally:
        gmsh.option.setNumber("General.AbortOnError", raising)


@contextmanager
def _logged(lines: list[str]) -> Iterator[None]:
    gmsh.logger.start()
    try:
        yield
        lines += gmsh.logger.get()
    finally:
        gmsh.logger.stop()


def _of_level(level: str, lines: list[str]) -> list[str]:
    return [line.removeprefix(f"{level}: ") for line in lines if line.startswith(level)]


def _require_filled(path: Path, warnings: list[str]) -> None:
    """gmsh only warns of a volume that it cannot fill."""
    groups = gmsh.model.getPhysicalGroups(3)
    named = [tag for group in groups for tag in gmsh.model.getEntitiesForPhysicalGroup(*group)]
    wanted = named or [tag for _, tag in gmsh.model.getEntities(3)]
    empty = [str(tag) for tag in wanted if not len(gmsh.model.mesh.getElementTypes(3, tag))]
    if empty and warnings:
        raise InputError(
            f"gmsh left volume {', '.join(empty[:5])} of {path.name} without cells. It warns: "
            f"{'; '.join(list(dict.fromkeys(warnings))[-3:])}. Check that the volume's surfaces "
            "close it, and that none crosses another."
        )


def read_script(path: Path) -> tuple[str, list[str]]:
    """The text without comments and with a number in each string's place, and the strings.

    `CurrentDirectory`, and `StrCat` of plain strings, become plain strings too.
    """
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from error
    if data.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        data = data.decode("utf-16", "replace").encode()
    strings: list[str] = []

    def numbered(string: str) -> str:
        strings.append(string)
        return f'"{len(strings) - 1}"'

    def joined(match: re.Match[str]) -> str:
        parts = (strings[int(place)] for place in re.findall(r"\d+", match[0]))
        return numbered("".join(parts)) + "\n" * match[0].count("\n")

    def set_aside(match: re.Match[str]) -> str:
        if not match[0].startswith('"'):
            return " " + "\n" * match[0].count("\n")
        return numbered(match[0][1:-1])

    text = _COMMENT_OR_STRING.sub(set_aside, data.decode("utf-8-sig", "surrogateescape"))
    if command := _PROGRAM.search(text):
        raise InputError(
            f"{path.name} uses {command[0]}, which would start another program. Remove it, or run "
            "the script in gmsh and give its .msh file."
        )
    text = re.sub(r"\bCurrentDir(ectory)?\b", lambda _: numbered(f"{path.resolve().parent}/"), text)
    while _JOINED.search(text):
        text = _JOINED.sub(joined, text)
    if computed := next((match for match in _FILE.finditer(text) if not match[3]), None):
        line = text.count("\n", 0, computed.start()) + 1
        raise InputError(
            f"{path.name}, line {line}: the name of a file is computed, so a change to that file "
            'would go unnoticed. Write it as a plain string, such as "parts/duct.geo".'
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
