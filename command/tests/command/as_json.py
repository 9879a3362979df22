"""Prints a .mat or .npz file as SciPy or NumPy reads it: for each name, its type, its shape and its values as JSON."""

import json
import sys
from typing import Any, Dict

import numpy as np
import scipy.io


def described(array: "np.ndarray[Any, Any]", is_matlab: bool) -> Dict[str, Any]:
    if array.dtype.names:
        record = array[0, 0] if is_matlab else array
        return {name: described(record[name], is_matlab) for name in array.dtype.names}
    return {"type": array.dtype.kind, "shape": array.shape, "values": array.ravel().tolist()}


def main(path: str) -> None:
    is_matlab = path.endswith(".mat")
    arrays = scipy.io.loadmat(path, mat_dtype=True) if is_matlab else np.load(path, allow_pickle=False)
    json.dump({name: described(arrays[name], is_matlab) for name in arrays if not name.startswith("__")}, sys.stdout)


if __name__ == "__main__":
    main(sys.argv[1])
