"""One JSON Schema for the case files of every kind."""

import json
from typing import Any

from pydantic.json_schema import models_json_schema

from hxflow.workflow.kinds import kind_named, names


def case_schema() -> dict[str, Any]:
    """The value of `kind` chooses the branch, so an editor offers only that kind's keys."""
    models = {name: kind_named(name).schema for name in names()}
    references, definitions = models_json_schema([(m, "validation") for m in models.values()])
    schema: dict[str, Any] = _as_typed(definitions)
    head = {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "hxflow case file",
        "type": "object",
        "required": ["kind"],
        "properties": {"kind": {"enum": list(models)}},
        "allOf": [
            {
                "if": {"required": ["kind"], "properties": {"kind": {"const": name}}},
                "then": references[model, "validation"],
            }
            for name, model in models.items()
        ],
    }
    return head | schema


def schema_text() -> str:
    return json.dumps(case_schema(), indent=1) + "\n"


def _as_typed(schema: Any) -> Any:
    """Drop the defaults that are not as a user would type them: sections, and values in SI."""
    if isinstance(schema, list):
        return [_as_typed(item) for item in schema]
    if not isinstance(schema, dict):
        return schema
    default = schema.get("default", "")
    in_si = isinstance(default, float) and "unit" in json.dumps(schema.get("title", schema))
    dropped = default is None or isinstance(default, dict) or in_si
    return {k: _as_typed(v) for k, v in schema.items() if not (k == "default" and dropped)}
