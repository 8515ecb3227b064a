"""Reads what Steelyard wrote with the libraries that its users have, and prints what they find as JSON."""

import json
import sys

import h5py
import numpy as np
import pyarrow as pa
import pyarrow.parquet as pq


def files(folder):
    with h5py.File(f"{folder}/h5/national/US.h5") as file:
        arrays = {name: file[name]["2024"][:] for name in file}
    tables = {
        "parquet": lambda entity: pq.read_table(f"{folder}/parquet/national/US/{entity}.parquet"),
        "arrow": lambda entity: pa.ipc.open_file(f"{folder}/arrow/national/US/{entity}.arrow").read_all(),
    }
    differing = []
    for form, read in tables.items():
        seen = set()
        for entity in ["person", "household", "tax_unit", "spm_unit", "family", "marital_unit"]:
            table = read(entity)
            table.validate(full=True)
            seen |= set(table.column_names)
            for name in table.column_names:
                stored = arrays[name]
                cells = [cell.decode() for cell in stored] if stored.dtype.kind == "S" else stored.tolist()
                if table[name].to_pylist() != cells:
                    differing.append(f"{form} {name}")
        differing += [f"{form} {name}" for name in seen ^ set(arrays)]
    return {
        "differing": differing,
        "types": {name: str(array.dtype) for name, array in arrays.items()},
        "weights": arrays["household_weight"].tolist(),
    }


def calibration(folder):
    weights = np.load(f"{folder}/weights.npy")
    geography = np.load(f"{folder}/geography_assignment.npz")
    return {
        "types": {name: geography[name].dtype.str for name in geography} | {"weights": weights.dtype.str},
        "shape": [len(weights), int(geography["n_records"][0]), int(geography["n_clones"][0])],
        "counties_in_state": bool((geography["county_fips"].astype(int) // 1000 == geography["state_fips"]).all()),
        "weight_in_nc": float(weights[geography["state_fips"] == 37].sum(dtype="float64")),
    }


def simulation(path):
    from policyengine_us import Microsimulation

    sim = Microsimulation(dataset=path)
    return {
        "person_count": float((sim.calculate("age", 2024) >= 0).sum()),
        "employment_income": float(sim.calculate("employment_income", 2024).sum()),
        "adjusted_gross_income": float(sim.calculate("adjusted_gross_income", 2024).sum()),
        "counties": sorted(set(map(str, sim.calculate("county_str", 2024)))),
    }


print(json.dumps({"files": files, "calibration": calibration, "simulation": simulation}[sys.argv[1]](sys.argv[2])))
