"""The syntax of OpenFOAM's files, with macros and includes. Nothing in a file is ever run."""

import re
from collections.abc import Callable
from itertools import pairwise
from typing import Any

from hxflow.solvers.openfoam.read import lists
from hxflow.solvers.openfoam.read.lists import COMPONENTS, GAP, Malformed, Widths
from hxflow.solvers.openfoam.write.entries import Entries, Quoted, Units, Unknown

_TOKEN = re.compile(
    GAP
    + rb"""( "(?:[^"\\\0]|\\.)*+" | \#\{.*?\#\} | \$\{\{.*?\}\} | \$\{[^\s;]*\} | \[[^\]\0]*\]
    | [(){};] | (?:[^\0-\x20(){};"\[/] | /(?![/*]))++ | \Z )""",
    re.DOTALL | re.VERBOSE,
)
_NUMBER = re.compile(r"[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|nan|inf)", re.IGNORECASE)
_ARGUMENTS = re.compile(rb"\([^\s;{}\0]*")
_BRACKETS = re.compile(rb'"(?:[^"\\]|\\.)*+"|#\{.*?#\}|[(){}]', re.DOTALL)
_LIST_OF = re.compile(r"List<(\w+)>")
_CALL = re.compile(GAP + rb"(\w+)\s*(?:\((.*)\))?", re.DOTALL)
_TEMPLATES = ("#includeFunc", "#includeModel", "#includeConstraint")
_LONGEST_RUN = 10_000  # items in one entry: macros that double each other would fill the memory
_ELEMENTS = {"labelList": "label", "vectorField": "vector", "pointField": "vector"}


TEMPLATE = "#template"  # the key under which the entry of an #includeFunc has the name it calls


class Parser:
    """Reads one file's bytes. `include` is called with a file's name, and whether it is optional.

    `binary` holds the widths of a binary file. `kind` is the header's class. What stands outside
    any entry, as in a mesh's files, gathers in `contents`.
    """

    def __init__(
        self,
        data: bytes,
        include: Callable[[str, bool, list[Entries]], None],
        binary: Widths | None = None,
        kind: str = "",
    ) -> None:
        self.data, self.include, self.binary, self.kind = data, include, binary, kind
        self.at = 0
        self.contents: list[Any] = []
        self._conditions = 0

    def header(self) -> Entries:
        """The `FoamFile` dictionary, or nothing if the file starts otherwise."""
        if self._peek() != "FoamFile":
            return {}
        self._next()
        return self._dictionary([]) if self._next() == "{" else {}

    def entries(self, scopes: list[Entries], end: str = "") -> None:
        """Read into the last of the scopes, up to the token `end`."""
        while True:
            start, token = self.at, self._next()
            if token == end:
                return
            if not token:
                raise Malformed("it ends in the middle of a dictionary")
            if token.startswith("#"):
                self._directive(token, scopes)
            elif token.startswith("$") and self._peek() != "{":
                if isinstance(expansion := _expanded(token, scopes), dict):
                    for key, value in expansion.items():
                        self._set(scopes[-1], key, value)
            elif not end and (token == "(" or token.isdecimal()):
                self.at = start
                self.contents.append(self._content(scopes))
            elif token in ("(", ")", "{", "}"):
                raise Malformed(f"it has a stray {token}")
            elif token != ";":
                self._set(scopes[-1], _text(token), self._value(scopes))

    def _next(self) -> str:
        match = _TOKEN.match(self.data, self.at)
        if not match:
            raise Malformed("it has an unclosed comment or string, or bytes that are not text")
        self.at = match.end()
        if match[1][:1].isalpha() and (arguments := _ARGUMENTS.match(self.data, self.at)):
            self.at += _balanced_length(arguments[0])  # div(phi,U) is one word
        return self.data[match.start(1) : self.at].decode(errors="replace")

    def _peek(self) -> str:
        start, token = self.at, self._next()
        self.at = start
        return token

    def _set(self, entries: Entries, key: str, value: Any) -> None:
        entries[key] = Unknown("#if") if self._conditions else _merged(entries.get(key), value)

    def _dictionary(self, scopes: list[Entries]) -> Entries:
        entries: Entries = {}
        self.entries([*scopes, entries], "}")
        return entries

    def _value(self, scopes: list[Entries]) -> Any:
        if self._peek() == "{":
            self._next()
            return self._dictionary(scopes)
        items = self._items(scopes, ";")
        return items[0] if len(items) == 1 else tuple(items)

    def _items(self, scopes: list[Entries], end: str) -> list[Any]:
        items: list[Any] = []
        while True:
            start, token = self.at, self._next()
            if token == end:
                return items
            if token in ("", ")", "}"):
                raise Malformed(f"a {end} is missing" if token else "it ends within an entry")
            if token.startswith("$"):
                expansion = _expanded(token, scopes)
                items += expansion if isinstance(expansion, tuple) else [expansion]
                if isinstance(expansion, tuple) and len(items) > _LONGEST_RUN:
                    raise Malformed(f"{token} makes an entry of over {_LONGEST_RUN:,} items")
            elif token.isdecimal() and self.data[self.at : self.at + 3].lstrip()[:1] == b"(":
                items += self._counted(start, token, scopes)
            elif token != ";":
                items.append(self._item(token, scopes))

    def _counted(self, start: int, count: str, scopes: list[Entries]) -> list[Any]:
        """A number before a list is its length, unless the list says otherwise."""
        try:
            self._next()
            items = self._items(scopes, ")")
            if len(items) == int(count) or not self.binary or self._peek() != ";":
                return [items] if len(items) == int(count) else [int(count), items]
        except Malformed:
            if not self.binary:
                raise
        self.at = lists.skip_binary(self.data, start, self.binary)
        return [Unknown("a binary list")]

    def _item(self, token: str, scopes: list[Entries]) -> Any:
        if token == "(":
            return self._items(scopes, ")")
        if token == "{":
            return self._dictionary(scopes)
        if token.startswith("["):
            return Units(token[1:-1].strip())
        if token.startswith("#"):
            self._skip_group("{")
            return Unknown(token[:20])
        if (typed := _LIST_OF.fullmatch(token)) and typed[1] in COMPONENTS:
            values, self.at = lists.numbers(self.data, self.at, typed[1], self.binary)
            return values
        if _NUMBER.fullmatch(token):
            return int(token) if re.fullmatch(r"[-+]?\d{1,18}", token) else float(token)
        return _text(token)

    def _content(self, scopes: list[Entries]) -> Any:
        content: Any
        if self.kind in ("faceList", "faceCompactList"):
            content, self.at = lists.faces(self.data, self.at, self.binary, self.kind != "faceList")
        elif self.kind in _ELEMENTS:
            content, self.at = lists.numbers(self.data, self.at, _ELEMENTS[self.kind], self.binary)
        elif self._next() == "(" or self._next() == "(":
            content = self._items(scopes, ")")
        else:
            raise Malformed("a number stands where a keyword should")
        return content

    def _directive(self, name: str, scopes: list[Entries]) -> None:
        if name in ("#include", "#includeIfPresent", "#sinclude"):
            included: Entries = {} if self._conditions else scopes[-1]
            optional = name != "#include" or self._conditions > 0
            self.include(_text(self._next()), optional, [*scopes[:-1], included])
            for key in included if self._conditions else ():
                self._set(scopes[-1], key, None)
        elif name == "#remove":
            named = self._item(self._next(), scopes)
            for key in named if isinstance(named, list) else [named]:
                scopes[-1].pop(str(key), None)
        elif name in ("#default", "#overwrite", "#merge"):
            key, value = _text(self._next()), self._value(scopes)
            if name == "#overwrite":
                scopes[-1].pop(key, None)
            if name != "#default" or key not in scopes[-1]:
                self._set(scopes[-1], key, value)
        elif name in ("#if", "#ifeq", "#ifEq", "#elif", "#else", "#endif"):
            self._conditions += name.startswith("#if") - (name == "#endif" and self._conditions > 0)
            self.at = self.data.find(b"\n", self.at) % (len(self.data) + 1)
        elif not name.startswith("#{"):
            # #includeEtc, #includeFunc and their like name parts of an installation.
            start = self.at
            if self._peek() not in ("(", "{"):
                self._next()
            self._skip_group("(")
            if name in _TEMPLATES and (call := _CALL.fullmatch(self.data, start, self.at)):
                self._template(call[1].decode(), call[2] or b"", scopes)
            self._skip_group("{")

    def _template(self, name: str, arguments: bytes, scopes: list[Entries]) -> None:
        """`scalarTransport(T, D=1e-5)` becomes a sub-dictionary with the `field` T and that `D`."""
        own: Entries = {TEMPLATE: name}
        for argument in _arguments(arguments):
            key, named, value = argument.partition(b"=")
            parser = Parser((value if named else key) + b"\n;", self.include)
            try:
                parsed = parser._value(scopes)
            except Malformed:
                parsed = Unknown(name)
            own.setdefault(key.strip().decode(errors="replace") if named else "field", parsed)
        field = own.get("field")
        self._set(scopes[-1], f"{name}({field})" if isinstance(field, str) else name, own)

    def _skip_group(self, opening: str) -> None:
        if self._peek() != opening:
            return
        self._next()
        depth = 1
        for match in _BRACKETS.finditer(self.data, self.at):
            depth += (match[0] in b"({") - (match[0] in b")}")
            if not depth:
                self.at = match.end()
                return
        raise Malformed(f"a {opening} is never closed")


def _text(token: str) -> str:
    return Quoted(token[1:-1]) if token.startswith('"') else token


def _arguments(text: bytes) -> list[bytes]:
    """Split at the commas outside any brackets."""
    text = re.sub(rb"//[^\n]*|/\*.*?\*/", b" ", text, flags=re.DOTALL)
    depth, cuts = 0, [-1]
    for place, letter in enumerate(text):
        depth += (letter in b"({") - (letter in b")}")
        if letter == ord(",") and not depth:
            cuts.append(place)
    pieces = (text[start + 1 : end] for start, end in pairwise([*cuts, len(text)]))
    return [piece for piece in pieces if piece.strip()]


def _balanced_length(text: bytes) -> int:
    depth = 0
    for length, letter in enumerate(text, 1):
        depth += (letter == ord("(")) - (letter == ord(")"))
        if not depth:
            return length
    return 0


def _merged(old: Any, new: Any) -> Any:
    if old is new or not (isinstance(old, dict) and isinstance(new, dict)):
        return new
    return old | {key: _merged(old.get(key), value) for key, value in new.items()}


def _expanded(macro: str, scopes: list[Entries]) -> Any:
    """`$a` is sought outwards. `$:a.b`, `$!a/b` and `$/a/b` start at the top, `$../a` one up."""
    name = macro[2:-1] if macro.startswith("${") else macro[1:]
    name = re.sub(r"\$\{?(\w+)\}?", lambda inner: _inner(inner[1], scopes), name)
    places = list(reversed(scopes))
    if name[:1] in (":", "!", "/"):
        name, places = name[1:], places[-1:]
    while up := re.match(r"\.\./?", name):
        name, places = name[up.end() :], places[1:]
    for place in places:
        for keys in ([name], name.split("/"), name.split(".")):
            entry: Any = place
            for key in keys:
                entry = entry.get(key) if isinstance(entry, dict) else None
            if entry is not None:
                return entry
    return Unknown(macro[:40])


def _inner(name: str, scopes: list[Entries]) -> str:
    return str(next((scope[name] for scope in reversed(scopes) if name in scope), "?"))[:100]
