"""The one kind of array that all layers pass to one another."""

from typing import Any

from numpy.typing import NDArray

# Floats with NaN for "not given", or text in an array of objects.
Array = NDArray[Any]
