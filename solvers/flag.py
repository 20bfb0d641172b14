"""A warning as data. Models raise these, and `hxflow.postproc.results.flags` lists the others."""

from collections.abc import Mapping
from typing import Self

OUT_OF_RANGE = "out_of_range"  # `range`: what the model was made for
REMARK = "remark"  # any other text


class Flag(str):
    """A warning's text, with its `code` and its SI `values`. The text has no `; ` in it."""

    code: str
    values: Mapping[str, float | str]

    def __new__(cls, text: str, code: str = REMARK, **values: float | str) -> Self:
        flag = super().__new__(cls, text)
        flag.code, flag.values = code, values
        return flag


def outside_range(text: str, made_for: str = "") -> Flag:
    """`outside Re 200-10000`. `made_for` names the range, if the text alone would not."""
    return Flag(f"outside {text}", OUT_OF_RANGE, range=made_for or text)


def outside_assumption(assumption: str) -> Flag:
    return outside_range(f"its assumption of {assumption}", assumption)
