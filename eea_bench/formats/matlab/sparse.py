"""MATLAB's sparse matrices made dense. SciPy's own conversion trusts the indices, and can crash."""

from typing import Any

import numpy as np
from numpy.typing import NDArray


def densified(
    data: NDArray[Any], rows: NDArray[Any], starts: NDArray[Any], shape: tuple[int, ...]
) -> NDArray[Any]:
    """Column j has `data[starts[j]:starts[j + 1]]`, in the rows that `rows` gives."""
    counts: NDArray[Any] = np.diff(starts.astype(np.int64))
    if starts[0] != 0 or (counts < 0).any() or starts[-1] > len(rows) or (rows < 0).any():
        raise ValueError("the indices of a sparse matrix are out of order")
    dense, used = np.zeros(shape, data.dtype), int(starts[-1])
    dense[rows[:used], np.repeat(np.arange(shape[1]), counts)] = data[:used]
    return dense
