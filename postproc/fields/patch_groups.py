"""Numbered boundaries, such as the ends of a hundred branches, shown as one."""

import re
from collections.abc import Iterable

_FEWEST = 4


def grouped(names: Iterable[str]) -> dict[str, list[str]]:
    """Each group's members under its label: `inlet`, or `end_1 to end_14`."""
    families: dict[str, list[str]] = {}
    for name in names:
        families.setdefault(re.sub(r"\d+", "0", name), []).append(name)
    groups: dict[str, list[str]] = {}
    for members in families.values():
        if len(members) < _FEWEST:
            groups |= {name: [name] for name in members}
        else:
            groups[f"{members[0]} to {members[-1]}"] = members
    return groups
