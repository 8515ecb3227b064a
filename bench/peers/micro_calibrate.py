"""microcalibrate's dense fit: FOLDER EPOCHS. Its own noise and dropout are off, since they only add error."""

import json
import logging
import sys
import time

import numpy as np
import pandas as pd
from arrays import load, matrix_of, relative_errors
from microcalibrate import Calibration

logging.disable(logging.WARNING)
arrays = load(sys.argv[1])
matrix = matrix_of(arrays)
names = np.array([f"target_{row}" for row in range(matrix.shape[0])])
calibration = Calibration(
    weights=arrays["weights"],
    targets=arrays["targets"],
    target_names=names,
    estimate_matrix=pd.DataFrame(matrix.T.toarray(), columns=names),
    epochs=int(sys.argv[2]),
    learning_rate=0.1,
    noise_level=0,
    dropout_rate=0,
)
started = time.perf_counter()
calibration.calibrate()
seconds = time.perf_counter() - started
errors = relative_errors(matrix @ np.asarray(calibration.weights, dtype=float), arrays["targets"])
print(json.dumps({"seconds": seconds, "median_error": float(np.median(errors)), "mean_error": float(errors.mean())}))
