"""Converts the samples that the native module cannot read in place."""

import numpy as np
from numpy.typing import ArrayLike, NDArray


def complex64(values: ArrayLike, name: str, real_as_pairs: bool) -> NDArray[np.complex64]:
    """A contiguous, aligned copy. With `real_as_pairs`, real numbers must be integer I and Q."""
    array = np.asarray(values)
    if array.dtype.kind not in "biufc":
        raise TypeError(f"{name} has dtype {array.dtype}, but must hold numbers")
    if real_as_pairs and array.dtype.kind != "c":
        if array.dtype.kind != "i" or array.shape[-1:] != (2,):
            raise TypeError(
                f"{name} has dtype {array.dtype} and shape {array.shape}, but must be complex, "
                "or signed integers with a last axis of I and Q"
            )
        return array.astype(np.float32, order="C").view(np.complex64)[..., 0]
    # What overflows becomes infinite, which the library refuses.
    with np.errstate(over="ignore"):
        return array.astype(np.complex64, order="C")
