"""An array as a file, so that the one reader plays it with all its options."""

from typing import Any

import numpy as np
import numpy.typing as npt

from ..core.errors import ArgumentError
from .location import Location


class ArrayFile(Location):
    """Its bytes are those that the array would have with another type of item."""

    def __init__(self, array: npt.NDArray[Any], item_type: npt.DTypeLike = np.complex64) -> None:
        super().__init__("the array")
        self._array, self._type = array, np.dtype(item_type)
        kinds = {"c": "iufc", "f": "iuf"}.get(self._type.kind, "iu")
        if array.ndim != 1 or array.dtype.kind not in kinds:
            raise ArgumentError(
                f"the array holds {array.dtype} in the shape {array.shape}; it must be one row of "
                f"numbers that fit {self._type}"
            )

    @property
    def is_real(self) -> bool:
        return self._type.kind != "c"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, ArrayFile) and other._array is self._array

    def __hash__(self) -> int:
        return id(self._array)

    def __repr__(self) -> str:
        return f"<the array at {id(self._array):#x}>"

    def size(self) -> int:
        return len(self._array) * self._type.itemsize

    def read(self, offset: int, size: int) -> bytes:
        first, skip = divmod(offset, self._type.itemsize)
        part = self._array[first : -(-(offset + size) // self._type.itemsize)]
        return part.astype(self._type, copy=False).tobytes()[skip : skip + size]
