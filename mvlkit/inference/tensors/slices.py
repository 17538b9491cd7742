"""Working out a schedule of products, one slice to a task."""

from collections import Counter
from collections.abc import Callable, Sequence
from concurrent.futures import Executor, ThreadPoolExecutor
from contextlib import ExitStack, closing

import numpy as np

from ..._util.parallel import in_order, workers_of
from ...dd import contract
from ...dd.jit import Floats
from .network import Indices, Tensor, small_product
from .planning import Schedule

_NO_MAP = np.zeros(1, np.int32)  # a product has one row, which stays row 0


def total(
    tensors: Sequence[Tensor],
    result: Indices,
    schedule: Schedule,
    memory: int,
    executor: Executor | None,
    report: Callable[[float], None],
) -> Floats:
    """Return the sum of all the slices, for each state of the variable that `result` spells."""
    count = 1 << len(schedule.sliced)
    tasks = ((tensors, result, schedule, number) for number in range(count))
    found = np.zeros(1 << len(result), np.longdouble)  # so that many slices add no error
    with ExitStack() as stack:
        if executor is None:
            executor = ThreadPoolExecutor(max(min(workers_of(None), memory // schedule.bytes), 1))
            stack.callback(executor.shutdown, wait=False)
        parts = stack.enter_context(closing(in_order(one_slice, tasks, executor)))
        for done, part in enumerate(parts, 1):
            found += part
            report(done / count)
    return found.astype(np.float64)


def one_slice(
    tensors: Sequence[Tensor], result: Indices, schedule: Schedule, number: int
) -> Floats:
    """Return the sum in which the sliced indices are the bits of a number."""
    fixed = {index: number >> bit & 1 for bit, index in enumerate(schedule.sliced)}
    waiting = {place: _fixed(tensor, fixed) for place, tensor in enumerate(tensors)}
    holders = Counter([*result, *(index for each in waiting.values() for index in each.indices)])
    for place, (first, second) in enumerate(schedule.pairs, len(tensors)):
        waiting[place] = _product(waiting.pop(first), waiting.pop(second), holders)

    (last,) = waiting.values()
    return small_product(last, Tensor((), np.ones(())), result).values.ravel()


def _fixed(tensor: Tensor, fixed: dict[int, int]) -> Tensor:
    places = tuple(fixed.get(index, slice(None)) for index in tensor.indices)
    free = tuple(index for index in tensor.indices if index not in fixed)
    return Tensor(free, np.asarray(tensor.values[places]))


def _product(first: Tensor, second: Tensor, holders: Counter[int]) -> Tensor:
    """Multiply two tensors, and sum out the indices that nothing else holds."""
    if len(first.indices) < len(second.indices):
        first, second = second, first
    # The larger tensor's indices turn fastest, so it is read from start to end.
    axes = [*(index for index in second.indices if index not in first.indices), *first.indices]
    holders.subtract([*first.indices, *second.indices])
    kept = tuple(index for index in axes if holders[index])
    holders.update(kept)

    starts = np.cumsum([0, first.values.size, second.values.size])
    values = np.zeros(starts[-1] + (1 << len(kept)))
    values[: starts[1]] = first.values.ravel()
    values[starts[1] : starts[2]] = second.values.ravel()
    strides = [_strides(indices) for indices in (first.indices, second.indices, kept)]
    # Each axis has its stride in the three tensors, no stride in a map, and the length 2.
    rows = [[*(own.get(index, 0) for own in strides), 0, 2] for index in axes]
    step = np.zeros((1, contract.MAP_WIDTH + 1), np.int64)
    step[0, [contract.A, contract.B, contract.OUT]] = starts
    step[0, contract.END_AXIS] = len(axes)
    step[0, contract.ROWS] = 1
    table = np.array(rows, np.int64).reshape(-1, contract.AXIS_COLUMNS)
    contract.forward(contract.SUM, contract.Steps(step, table, _NO_MAP), values)
    return Tensor(kept, values[starts[2] :].reshape([2] * len(kept)).copy())


def _strides(indices: Indices) -> dict[int, int]:
    return {index: 1 << bit for bit, index in enumerate(reversed(indices))}
