"""Names for the kinds of array that the package passes around."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
Matrices = NDArray[np.uint8]  # field elements; the last two axes are rows and columns
Indices = NDArray[np.int64]
