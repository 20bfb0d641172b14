"""The checks, drawn together into one verdict."""

from collections.abc import Iterable, Sequence
from dataclasses import replace
from typing import NamedTuple

from hxflow.postproc.report.content import (
    CONVERGENCE,
    LEVELS,
    MODEL_RANGES,
    RUN_CHECKS,
    Check,
    Level,
)
from hxflow.postproc.results.quantities import listed

WORDS: dict[Level, str] = {
    "good": "Passed",
    "unknown": "Unknown",
    "caution": "Caution",
    "bad": "Failed",
}


class Verdict(NamedTuple):
    level: Level
    title: str
    reason: str


class Topic(NamedTuple):
    name: str
    level: Level
    checks: Sequence[Check]


def worst(levels: Iterable[Level]) -> Level:
    return max(levels, key=LEVELS.index, default="good")


def by_topic(checks: Sequence[Check]) -> list[Topic]:
    """The worst first. A finding stands once, and names its subjects only if others differ."""
    topics = []
    for code in dict.fromkeys([*RUN_CHECKS, *(check.code for check in checks)]):
        subjects: dict[Check, list[str]] = {}
        for check in checks:
            if check.code == code:
                finding = Check(check.topic, check.level, check.finding, code=code)
                subjects.setdefault(finding, []).append(check.subject)
        joined = [replace(c, subject="; ".join(filter(None, s))) for c, s in subjects.items()]
        if len(joined) == 1 and _is_general(joined[0], checks):
            joined = list(subjects)
        if joined:
            topics.append(Topic(joined[0].topic, worst(check.level for check in joined), joined))
    return sorted(topics, key=lambda topic: -LEVELS.index(topic.level))


def verdict(checks: Sequence[Check]) -> Verdict | None:
    """The worst check decides, but a failed run that the answer does not use is only a caution.

    Without checks there is no verdict.
    """
    topics = by_topic(checks)
    if not topics:
        return None

    def named(level: Level) -> str:
        names = [topic.name for topic in topics if topic.level == level]
        return listed([n if n[:2].isupper() else n[:1].lower() + n[1:] for n in names])

    level = worst(topic.level for topic in topics)
    titles = {
        "good": "Every check passed",
        "unknown": "The calculation passed the checks that could be made",
        "caution": "Use these results with care",
        "bad": "Do not rely on these results",
    }
    leads: dict[Level, str] = {"bad": "Failed", "caution": "Caution", "unknown": "Not checked"}
    reason = " ".join(f"{lead}: {named(each)}." for each, lead in leads.items() if named(each))
    if level == "bad" and all(check.set_aside for check in checks if check.level == "bad"):
        level = "caution"
        reason += " The answer does not use the CFD that failed."
    codes = {check.code for check in checks}
    if MODEL_RANGES in codes and CONVERGENCE not in codes:
        reason += " These results are from models alone, without CFD."
    return Verdict(level, titles[level], reason.strip())


def _is_general(check: Check, checks: Sequence[Check]) -> bool:
    """Whether it is about every run that the report has."""
    runs = {other.subject for other in checks if other.code == CONVERGENCE and other.subject}
    return bool(runs) and runs <= set(check.subject.split("; "))
