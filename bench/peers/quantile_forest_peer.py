"""quantile-forest on the benchmark's files: DONOR RECIPIENT THREADS SETTINGS QUANTILES. Prints JSON."""

import json
import sys
import time

import numpy as np
from quantile_forest import RandomForestQuantileRegressor

donor, recipient = (np.loadtxt(path, delimiter=",", skiprows=1) for path in sys.argv[1:3])
threads, settings, quantiles = map(json.loads, sys.argv[3:6])
started = time.perf_counter()
forest = RandomForestQuantileRegressor(random_state=0, n_jobs=threads, **settings)
forest.fit(donor[:, :-2], donor[:, -2], sample_weight=donor[:, -1])
predicted = forest.predict(recipient[:, :-2], quantiles=quantiles)
print(json.dumps({"seconds": time.perf_counter() - started, "quantiles": predicted.T.tolist()}))
