"""Write docs/case-reference.md and docs/case.schema.json from the case schemas."""

import json
import re
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from hxflow.postproc.results.quantities import QUANTITIES
from hxflow.workflow.case.json_schema import case_schema, schema_text
from hxflow.workflow.case.schema import Case

DOCS = Path(__file__).parent.parent / "docs"
INTRODUCTION = """# Case reference

Every key of a case file. `make reference` writes this page from the schemas.
[Case files](case-files.md) explains the syntax and the units. A key in **bold** is required, if its
section is given. `<name>` stands for a name of your own, and `[]` for each entry of a list.
"""
WORDS = {"string": "text", "integer": "whole number", "boolean": "true or false"}

Schema = dict[str, Any]


class Reference:
    def __init__(self) -> None:
        self.schema = case_schema()
        self.definitions = self.schema["$defs"]

    def page(self) -> str:
        kinds = {
            branch["if"]["properties"]["kind"]["const"]: self.resolved(branch["then"])
            for branch in self.schema["allOf"]
        }
        lines = {name: list(self.lines(kind, "")) for name, kind in kinds.items()}
        common = [
            line
            for line in next(iter(lines.values()))
            if re.split(r"\W", line.strip("| *`"))[0] in Case.model_fields
            and all(line in own for own in lines.values())
        ]
        parts = [INTRODUCTION, "## Every kind\n", table(common)]
        for name, kind in kinds.items():
            own = [line for line in lines[name] if line not in common]
            parts += [
                f"## `kind: {name}`\n",
                f"{flowed(kind.get('description', ''))}\n",
                table(own),
            ]
        return "\n".join([*parts, quantities()])

    def resolved(self, schema: Schema) -> Schema:
        name = schema.get("$ref", "").rpartition("/")[2]
        return self.definitions.get(name, {}) | {k: v for k, v in schema.items() if k != "$ref"}

    def forms(self, schema: Schema) -> list[Schema]:
        """The alternatives that a value may take."""
        schema = self.resolved(schema)
        options = schema.get("anyOf") or schema.get("oneOf")
        if options is None:
            return [] if schema.get("type") == "null" else [schema]
        return [form for option in options for form in self.forms(option)]

    def lines(self, section: Schema, prefix: str) -> Iterator[str]:
        for name, field in section.get("properties", {}).items():
            yield from self.entry(field, prefix + name, name in section.get("required", ()))
        if isinstance(any_key := section.get("additionalProperties"), dict):
            yield from self.entry(any_key, f"{prefix}<name>", required=False)

    def entry(self, field: Schema, key: str, required: bool) -> Iterator[str]:
        forms = self.forms(field)
        own = [form.get("description") for form in forms if len(forms) == 1]
        text = flowed(field.get("description") or next(filter(None, own), ""))
        default = field.get("default", [])
        shown = "" if default == [] else f"`{json.dumps(default).replace(chr(34), '')}`"
        values = " or ".join(dict.fromkeys(map(self.value, forms)))
        if text or values != "section":
            yield f"| {f'**`{key}`**' if required else f'`{key}`'} | {values} | {shown} | {text} |"
        for form in forms:
            tag = form.get("properties", {}).get("type", {}).get("const")
            yield from self.lines(form, f"{key}({tag})." if tag else f"{key}.")
            for item in self.forms(form["items"]) if form.get("items") else []:
                yield from self.lines(item, f"{key}[].")

    def value(self, form: Schema) -> str:
        if words := form.get("enum", [form["const"]] if "const" in form else []):
            return ", ".join(f"`{word}`" for word in words)
        if form.get("type") in ("object", "array"):
            return "section" if form["type"] == "object" else "list"
        title = form.get("title", "")
        if title[:1].islower():
            return str(title)
        return WORDS.get(kind := str(form.get("type", "any value")), kind)


def quantities() -> str:
    lines = [f"| `{name}` | {q.label} | `{q.stored.symbol}` |" for name, q in QUANTITIES.items()]
    opening = [
        "## Quantities",
        "",
        "The results that `results.csv`, a ranking or a limit may name.",
    ]
    return "\n".join([*opening, "", "| Name | Is | Unit |", "| --- | --- | --- |", *lines, ""])


def flowed(text: str) -> str:
    return " ".join(text.split()).replace("|", "\\|")


def table(lines: list[str]) -> str:
    return "\n".join(
        ["| Key | Value | Default | Meaning |", "| --- | --- | --- | --- |", *lines, ""]
    )


def generated() -> dict[Path, str]:
    return {
        DOCS / "case-reference.md": Reference().page(),
        DOCS / "case.schema.json": schema_text(),
    }


if __name__ == "__main__":
    for path, text in generated().items():
        path.write_text(text, encoding="utf-8")
