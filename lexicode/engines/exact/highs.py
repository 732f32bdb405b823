"""What HiGHS is asked, in a child process. Every set is a binary variable, and every item a constraint."""

import math
from typing import Any, NamedTuple

import numpy as np

from lexicode.base.arrays import Array
from lexicode.base.child import Send

_OPTIONS = {
    "output_flag": False,
    "threads": 1,
    "mip_rel_gap": 0.0,  # by default it stops within 0.01% of the optimum, and calls that optimal
    "presolve": "off",  # it has been reported to cut off optima
}
_SLACK = 0.01  # a bound that should be a whole number may come out just below it


class Progress(NamedTuple):
    bound: int | None  # on the weight of any packing
    sets: Array | None = None  # of a better packing


def _whole_bound(dual_bound: float) -> int | None:
    return math.floor(dual_bound + _SLACK) if math.isfinite(dual_bound) else None


def _chosen(values: Any) -> Array:
    return np.flatnonzero(np.asarray(values) > 0.5)


def maximise(send: Send, weight: Array, items: Array, start: Array, first: Array) -> None:
    """Send `Progress` until the optimum is proved. `first` tells for each set whether it is in the start."""
    import highspy

    def require(status: Any, what: str) -> None:
        if status == highspy.HighsStatus.kError:
            raise RuntimeError(f"it refused {what}")

    highs, sets, rows = highspy.Highs(), len(weight), int(items.max()) + 1
    for name, value in _OPTIONS.items():
        require(highs.setOptionValue(name, value), f"the option {name}")
    model = highspy.HighsLp()
    model.num_col_, model.num_row_, model.sense_ = sets, rows, highspy.ObjSense.kMaximize
    model.col_cost_, model.col_lower_, model.col_upper_ = weight.astype(float), np.zeros(sets), np.ones(sets)
    model.row_lower_, model.row_upper_ = np.full(rows, -highspy.kHighsInf), np.ones(rows)
    model.integrality_ = [highspy.HighsVarType.kInteger] * sets
    model.a_matrix_.start_, model.a_matrix_.index_, model.a_matrix_.value_ = start, items, np.ones(len(items))
    require(highs.passModel(model), "the problem")
    least = math.inf

    def tell_of_bound(event: Any) -> None:
        nonlocal least
        if (bound := _whole_bound(event.data_out.mip_dual_bound)) is not None and bound < least:
            least = bound
            send(Progress(bound))

    highs.cbMipInterrupt.subscribe(tell_of_bound)
    highs.cbMipImprovingSolution.subscribe(
        lambda event: send(Progress(None, _chosen(event.data_out.mip_solution)))
    )
    solution = highspy.HighsSolution()
    solution.col_value, solution.value_valid = first.astype(float), True
    require(highs.setSolution(solution), "the starting solution")  # last, as any change of the model drops it
    require(highs.run(), "to solve the problem")
    if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
        raise RuntimeError(f"it ended with the status {highs.modelStatusToString(highs.getModelStatus())}")
    best = _chosen(highs.getSolution().col_value)
    send(Progress(int(weight[best].sum()), best))
