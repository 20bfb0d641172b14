"""What a user probably meant by a name that is not known."""

import difflib
from collections.abc import Iterable, Iterator
from typing import Any, get_args

from pydantic import BaseModel

_MOST_PLACES = 4


def did_you_mean(typed: str, known: Iterable[str]) -> str:
    """A sentence and a space, or nothing if no name is close."""
    spellings = {name.casefold(): name for name in known}
    close = difflib.get_close_matches(typed.casefold()[:80], spellings, n=1)
    return f"Did you mean {spellings[close[0]]}? " if close else ""


def elsewhere(name: str, value: Any, schema: type[BaseModel]) -> str:
    """A space and a sentence, if the kind has this key, or those of its section, in another place.

    Kinds name a given film coefficient after whatever it belongs to.
    """
    names = {str(word).lower() for word in (name, *(value if isinstance(value, dict) else ()))}
    film = any(map(_is_film, names))
    keys = {key: key.rpartition(".")[2] for key in dotted_keys(schema)}
    places = [key for key, last in keys.items() if last in names or (film and _is_film(last))]
    return f" This kind has {', '.join(places)}." if 0 < len(places) <= _MOST_PLACES else ""


def _is_film(name: str) -> bool:
    return name.endswith("_coefficient") and name != "loss_coefficient"


def dotted_keys(annotation: Any, prefix: str = "") -> Iterator[str]:
    """Those of sections, but not of lists or of the user's own names."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield prefix + name
            yield from dotted_keys(field.annotation, f"{prefix}{name}.")
    elif getattr(annotation, "__origin__", None) not in (dict, list, tuple):
        for member in get_args(annotation):
            yield from dotted_keys(member, prefix)
