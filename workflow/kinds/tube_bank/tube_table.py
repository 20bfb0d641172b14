"""`tubes.csv`: a line for each tube, by the best method."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from hxflow.files import write_text
from hxflow.postproc.results.table import Row, csv_text
from hxflow.solvers.properties.fluids import ZERO_CELSIUS
from hxflow.workflow.kinds.tube_bank.limits import extremes, limits, tubes_beyond
from hxflow.workflow.kinds.tube_bank.schema import TubeBankCase
from hxflow.workflow.kinds.tube_bank.solved import solved_bank


def write_tubes(case: TubeBankCase, rows: Sequence[Row], path: Path) -> None:
    state, circuit = solved_bank(case, rows).state, case.geometry.circuit
    ratios = state.profile.inside
    column, number, _ = np.indices(ratios.shape, dtype=float) + 1
    outlets = np.where(ratios > 0, state.temperatures.tube_outlets, np.nan)
    fields = {
        "column": column,
        "pass": number,
        "flow_ratio [%]": 100 * ratios,
        "duty [W]": state.duties.sum(axis=-1),
        "outlet_temperature [degC]": outlets - ZERO_CELSIUS,
    }
    for extreme in extremes(state):
        if extreme.place == "wall":
            walls = extreme.reduced(extreme.field(state), -1)
            fields[f"{extreme.key} [degC]"] = walls - ZERO_CELSIUS
    if given := limits(case):
        fields["beyond_limits"] = tubes_beyond(state, given).astype(float)
    first, *others = (circuit.as_crossed(values) for values in fields.values())
    table = np.stack([first, np.indices(first.shape)[1] + 1, *others], axis=-1)
    header = ["column", "row", *list(fields)[1:]]
    write_text(path, csv_text(header, table.reshape(-1, len(header)).round(6).tolist()))
