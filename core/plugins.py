"""What other installed packages add to hxflow, through entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import TypeVar

from hxflow.errors import InputError

T = TypeVar("T")


@cache
def offered(group: str) -> dict[str, EntryPoint]:
    """The entry points of the group `hxflow.<group>` by name, with nothing imported yet."""
    return {point.name.lower(): point for point in entry_points(group=f"hxflow.{group}")}


def loaded(point: EntryPoint, expected: type[T]) -> T:
    package = point.dist.name if point.dist else point.module
    subject = f"The package {package} offers {point.name!r} as one of {point.group}"
    try:
        item = point.load()
    except Exception as error:
        raise InputError(f"{subject}, but it fails to load: {error}. Mend or remove it.") from error
    if not isinstance(item, expected):
        raise InputError(f"{subject}, but it is not a {expected.__name__}. Mend or remove it.")
    return item


def packages() -> set[str]:
    """The top-level modules of the packages that add a kind."""
    return {point.module.partition(".")[0] for point in offered("kinds").values()}
