"""Writes the files here with h5py, pyarrow and pandas, so that the readers are tested on others' bytes."""

from decimal import Decimal

import h5py
import numpy as np
import pandas as pd
import pyarrow as pa
import pyarrow.parquet as pq

BIG = 2**63 - 1
ARRAYS = {
    "person_id": np.array([1, 2, 3], "int32"),
    "person_household_id": np.array([BIG, BIG, 5]),
    "person_tax_unit_id": np.array([20, 20, 10], "float32"),
    "household_id": np.array([BIG, 5]),
    "tax_unit_id": np.array([10, 20], "int32"),
    "household_weight": np.array([1.5, 2], "float32"),
    "age": np.array([40, 8, 70], ">i2"),
    "is_blind": np.array([False, False, True]),
    "tenure_type": np.array([b"RENTED", "Café".encode()]),
    "filing_status": np.array(["SINGLE", "JOINT"], h5py.string_dtype()),
}


def write(name, arrays, period=""):
    with h5py.File(name, "w", libver="latest") as file:
        for key, values in arrays.items():
            packed = {"compression": "gzip"} if key == "age" else {}
            file.create_dataset(key if "/" in key else key + period, data=values, **packed)


write("flat.h5", ARRAYS)
write(
    "periods.h5",
    {
        **ARRAYS,
        "household_weight/2025": [3.0, 4.0],
        "is_male/ETERNITY": [True, False, True],
        "wic/2024-01": [1.0, 2.0, 3.0],
    },
    "/2024",
)
write("ambiguous.h5", {**ARRAYS, "my_own": [1, 2]})
write("short.h5", {**ARRAYS, "age": [1, 2, 3, 4]})
write("nan.h5", {**ARRAYS, "age": [1, np.nan, 3]})
pd.DataFrame({"person_id": [1]}).to_hdf("store.h5", key="person", mode="w")

table = pa.table(
    {
        "id": [BIG, 2, 3],
        "Amount": pa.array([Decimal("1.15"), None, Decimal("-0.07")], pa.decimal128(9, 2)),
        "flag": [True, False, True],
        "label": pa.array(["a", None, "é"]).dictionary_encode(),
    }
)
for codec in ["snappy", "zstd", "gzip"]:
    pq.write_table(table, f"{codec}.parquet", compression=codec, row_group_size=2)
pq.write_table(pa.table({"id": [[1], [2]]}), "nested.parquet")
