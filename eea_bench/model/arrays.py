"""Array types, and arrays that cannot be written to."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Bools = NDArray[np.bool_]


def sealed(array: NDArray[Any]) -> NDArray[Any]:
    """A C-ordered copy over immutable bytes, which even `setflags` cannot make writable."""
    return np.frombuffer(array.tobytes(), dtype=array.dtype).reshape(array.shape)
