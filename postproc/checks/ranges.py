"""Whether the models were used within the ranges that their sources state."""

from collections.abc import Iterable

from hxflow.postproc.report.content import MODEL_RANGES, Check
from hxflow.postproc.results.flags import OUT_OF_RANGE
from hxflow.postproc.results.quantities import listed
from hxflow.postproc.results.table import Row, method_label


def range_checks(rows: Iterable[Row]) -> list[Check]:
    """Which models were used outside their stated ranges, by the flags of their rows.

    The first model of each part, such as a condenser's shell or its pack, is the most trusted.
    These alone set the level: among many correlations, some are always outside their ranges.
    """
    left: dict[str, dict[str, None]] = {}
    methods_by_result: dict[tuple[str, str], set[str]] = {}
    main: dict[tuple[str, str], str] = {}
    stretched = set()
    for row in rows:
        if not row.is_model:
            continue
        model = method_label(row.method)
        methods_by_result.setdefault((row.part, row.quantity), set()).add(model)
        ranges = [str(f.values.get("range", f)) for f in row.notes if f.code == OUT_OF_RANGE]
        left.setdefault(model, {}).update(dict.fromkeys(ranges))
        if main.setdefault((row.point, row.part.partition(".")[0]), model) == model and ranges:
            stretched.add(model)
    if not left:
        return []
    # A balance or a side calculation has no range and no alternative, and is not listed.
    alternatives = [group for group in methods_by_result.values() if len(group) > 1]
    counted = {next(iter(left))}.union(*alternatives)
    within = [model for model, ranges in left.items() if not ranges and model in counted]
    # The others' ranges are in the footnotes of the tables.
    beyond = [
        model + f" (made for {', '.join(ranges)})" * (model in stretched)
        for model, ranges in left.items()
        if ranges
    ]
    sentences = [f"Within range: {listed(within)}."] if within else []
    if beyond:
        kept_out = all(
            group.intersection(within) for group in alternatives if group.difference(within)
        )
        remark = ", so those results are left out of the spread" * bool(alternatives and kept_out)
        sentences.append(f"Outside their stated ranges{remark}: {listed(beyond)}.")
    finding = " ".join(sentences)
    return [Check("Model ranges", "caution" if stretched else "good", finding, code=MODEL_RANGES)]
