"""The raw arrays that bench/peers.ts saves, and the peak memory of this process."""

import resource
from pathlib import Path

import numpy as np
import scipy.sparse


def load(folder):
    return {file.stem: np.fromfile(file, dtype=file.suffix[1:]) for file in Path(folder).iterdir()}


def matrix_of(arrays):
    """Targets × records. It takes the entries out of `arrays`, so that they are not held twice."""
    shape = len(arrays["targets"]), len(arrays["weights"])
    return scipy.sparse.csc_matrix((arrays.pop("values"), arrays.pop("rows"), arrays.pop("starts")), shape)


def relative_errors(estimates, targets):
    return np.abs(estimates - targets) / np.where(targets == 0, 1, np.abs(targets))


def peak_bytes():
    return 1024 * resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
