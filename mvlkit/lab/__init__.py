"""Charts and widgets for notebooks. They need the `lab` extra."""

from ..drawing.graph import side_by_side
from ..errors import MvlkitError as _MvlkitError

try:
    from .boundary import explore_derivatives, explore_repair
    from .charts import state_chart
    from .explorer import explore
    from .papers import evmdd_table, staircase
    from .sampler import error_chart, explore_sampling
except ModuleNotFoundError as _error:
    raise _MvlkitError(f"charts and widgets need {_error.name}, which comes with mvlkit's 'lab' extra") from None

__all__ = [
    "error_chart",
    "evmdd_table",
    "explore",
    "explore_derivatives",
    "explore_repair",
    "explore_sampling",
    "side_by_side",
    "staircase",
    "state_chart",
]
