"""The correlations of one family, by the names that case files and results use."""

from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Protocol, TypeVar

from hxflow import plugins
from hxflow.errors import InputError
from hxflow.solvers.correlations.validity import Validity


class Published(Protocol):
    """What every correlation has: a name, and its source and ranges as data."""

    @property
    def name(self) -> str: ...

    @property
    def validity(self) -> Validity: ...


C = TypeVar("C", bound=Published)


class Registry(Mapping[str, C]):
    """hxflow's own in their order, and then the entry points of `hxflow.correlations.<family>`."""

    def __init__(self, family: str, form: type[C], *own: C) -> None:
        self.family, self.form, self.own = family, form, own

    @cached_property
    def _all(self) -> dict[str, C]:
        known = {correlation.name: correlation for correlation in self.own}
        for name, point in sorted(plugins.offered(f"correlations.{self.family}").items()):
            correlation = plugins.loaded(point, self.form)
            if name in known or name != correlation.name:
                raise InputError(
                    f"The correlation {correlation.name!r} of {point.module} needs a name that is "
                    f"not taken, and that its entry point {point.name!r} has too. Rename it."
                )
            known[name] = correlation
        return known

    def __getitem__(self, name: str) -> C:
        return self._all[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._all)

    def __len__(self) -> int:
        return len(self._all)
