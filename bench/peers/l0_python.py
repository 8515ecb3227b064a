"""l0-python under the production regional recipe of policyengine-us-data: FOLDER EPOCHS."""

import json
import sys
import time

import numpy as np
import torch
from arrays import load, matrix_of, peak_bytes, relative_errors
from l0.calibration import SparseCalibrationWeights
from torch.optim.optimizer import register_optimizer_step_post_hook

arrays = load(sys.argv[1])
matrix = matrix_of(arrays).tocsr()
model = SparseCalibrationWeights(
    matrix.shape[1],
    beta=0.65,
    init_keep_prob=0.999,
    init_weights=arrays["weights"],
    log_weight_jitter_sd=0.05,
    log_alpha_jitter_sd=0.01,
    seed=42,
)
steps = []
register_optimizer_step_post_hook(lambda *_: steps.append(time.perf_counter()))
model.fit(
    matrix, arrays["targets"], lambda_l0=1e-7, lambda_l2=1e-8, lr=0.15, epochs=int(sys.argv[2]), loss_type="relative"
)
with torch.no_grad():
    weights = model.get_weights(deterministic=True).numpy().astype(float)
result = {
    "seconds": float(np.median(np.diff(steps))),
    "bytes": peak_bytes(),
    "kept": float(np.mean(weights > 0)),
    "median_error": float(np.median(relative_errors(matrix @ weights, arrays["targets"]))),
}
print(json.dumps(result))
