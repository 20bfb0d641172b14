"""YAML as plain data, with the line of every key.

PyYAML parses, but its constructor is not used: it would let a repeated key win silently, read `010`
as 8 and `no` as false, and expand aliases without bound.
"""

import re
from dataclasses import dataclass, field
from itertools import pairwise
from typing import Any

import yaml

from hxflow.errors import InputError

MAX_BYTES = 1_000_000
MAX_DEPTH = 16
MAX_VALUES = 100_000  # with every alias expanded

_LOADER = getattr(yaml, "CSafeLoader", yaml.SafeLoader)
_WORDS = {"": None, "~": None, "null": None, "true": True, "false": False}
# What the parser may have stumbled over, on its line or the one before.
_MISTAKES = {
    r" *\t": "Indent with spaces, not tabs.",
    r" *[\w.]+:\u00a0": "A no-break space follows a colon. Type an ordinary one.",
    r" *[\w.]+:\S": "Put a space after each key's colon, on this line or the one before.",
    r"```": "Remove the lines of ``` that were copied with the case.",
}


class Cited(str):
    """A value that stands in for a typed one, with the `place` in a table that it came from."""

    place = ""


@dataclass
class Document:
    """`name` is the file's, for messages. `lines` is by dotted key, in lower case.

    A list's entries are numbered from 1, as in a sweep's keys.
    """

    name: str
    text: str
    data: Any = field(init=False)
    lines: dict[str, int] = field(init=False, default_factory=dict)
    _values: int = field(init=False, default=0)

    def __post_init__(self) -> None:
        try:
            self._check_size()
            root = yaml.compose(self.text, _LOADER)
        except yaml.YAMLError as error:
            raise self._syntax_error(error) from None
        self.data = root and self._plain(root, ())

    def place(self, key: str | None) -> str:
        """`boiler.yaml:17 hot.temperature`, with the line of the nearest key that is there."""
        known = (key or "").lower()
        while known and known not in self.lines:
            known = known.rpartition(".")[0]
        line = f":{self.lines[known]}" if known else ""
        return f"{self.name}{line} {key or ''}".rstrip()

    def _error(self, where: yaml.Node | yaml.Event, message: str) -> InputError:
        line = where.start_mark.line + 1 if where.start_mark else 1
        return InputError(f"{self.name}:{line}: {message}")

    def _check_size(self) -> None:
        """Stop in the stream of events, before the recursive composer meets deep nesting."""
        depth = 0
        for count, event in enumerate(yaml.parse(self.text, _LOADER)):
            depth += isinstance(event, yaml.CollectionStartEvent)
            depth -= isinstance(event, yaml.CollectionEndEvent)
            self._check_limits(event, depth, count)

    def _check_limits(self, where: yaml.Node | yaml.Event, depth: int, values: int) -> None:
        if depth > MAX_DEPTH:
            raise self._error(where, f"the nesting is deeper than the limit of {MAX_DEPTH}.")
        if values > MAX_VALUES:
            raise self._error(
                where, f"with its aliases, the file passes the limit of {MAX_VALUES:,} values."
            )

    def _syntax_error(self, error: yaml.YAMLError) -> InputError:
        mark = getattr(error, "problem_mark", None)
        if mark is None:
            return InputError(f"{self.name} is not YAML text: {str(error).splitlines()[0]}.")
        lines = self.text.split("\n")[max(mark.line - 1, 0) : mark.line + 1]
        fix = next(
            (
                fix
                for pattern, fix in _MISTAKES.items()
                if any(re.match(pattern, line) for line in lines)
            ),
            "Check the indentation and brackets, and quote text that holds : # { or [.",
        )
        cause = " ".join(filter(None, (getattr(error, part) for part in ("context", "problem"))))
        return InputError(f"{self.name}:{mark.line + 1}: this is not valid YAML ({cause}). {fix}")

    def _plain(self, node: yaml.Node, path: tuple[str, ...]) -> Any:
        self._values += 1
        self._check_limits(node, len(path), self._values)
        if not node.tag.startswith("tag:yaml.org,2002:") or "python" in node.tag:
            raise self._error(node, "YAML tags are not read. Quote text that starts with !.")
        if isinstance(node, yaml.MappingNode):
            return self._mapping(node, path)
        if isinstance(node, yaml.SequenceNode):
            self._check_commas(node.value, in_list=True)
            items = enumerate(node.value, 1)
            return [self._entry(item, item, (*path, str(i))) for i, item in items]
        return node.value if getattr(node, "style", None) else _scalar(node.value)

    def _entry(self, start: yaml.Node, value: yaml.Node, path: tuple[str, ...]) -> Any:
        self.lines[".".join(path).lower()] = start.start_mark.line + 1
        return self._plain(value, path)

    def _mapping(self, node: yaml.MappingNode, path: tuple[str, ...]) -> dict[str, Any]:
        self._check_commas([part for pair in node.value for part in pair], in_list=False)
        merged: dict[str, Any] = {}
        own: dict[str, Any] = {}
        lines: dict[str, int] = {}
        for key, value in node.value:
            if not isinstance(key, yaml.ScalarNode):
                raise self._error(key, "a key must be a plain word.")
            if key.value in lines:
                raise self._error(
                    key,
                    f"{'.'.join((*path, key.value))} is a duplicate key, already given on line "
                    f"{lines[key.value]}. Keep one of them.",
                )
            lines[key.value] = key.start_mark.line + 1
            entry = self._entry(key, value, (*path, key.value))
            if key.value == "<<" and isinstance(entry, dict):
                merged = entry
            else:
                own[key.value] = entry
        return merged | own

    def _check_commas(self, nodes: list[yaml.Node], *, in_list: bool) -> None:
        """Reject `{flow: 17,3 l/min}` and `[2,5 l/min]`, but not `[1,2,3]`."""
        pairs = [
            (left, right, right.start_mark.index - left.end_mark.index == 1)
            for left, right in pairwise(nodes)
            if isinstance(left, yaml.ScalarNode) and isinstance(right, yaml.ScalarNode)
        ]
        for left, right, tight in pairs:
            if not (tight and re.fullmatch(r"[-+]?\d+", left.value) and right.value[:1].isdigit()):
                continue
            bare = isinstance(_scalar(right.value), int | float)
            if not (in_list and bare and all(pair[2] for pair in pairs)):
                raise self._error(
                    left,
                    f"the decimal comma in {left.value},{right.value} splits it in two inside "
                    f"{'[ ]' if in_list else '{ }'}. Write {left.value}.{right.value}, or put a "
                    "space after the comma if two values are meant.",
                )


def _scalar(text: str) -> Any:
    """YAML 1.2's core schema, less octal, hexadecimal and the infinities."""
    if re.fullmatch(r"[-+]?\d{1,18}", text):
        return int(text)
    if re.fullmatch(r"[-+]?(\d{1,18}(\.\d*)?|\.\d+)([eE][-+]?\d{1,2})?", text):
        return float(text)
    return _WORDS.get(text.lower(), text)
