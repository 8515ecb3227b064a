"""Writes this folder's files with pyarrow, so that the reader is tested on another implementation's bytes."""
import datetime
import decimal
import pathlib

import pyarrow as pa

table = pa.table({
    "Person ID": pa.array([2**53 + 1, 2, -3], pa.int64()),
    "age": pa.array([1, 2, 3], pa.uint8()),
    "income": pa.array([1.5, None, -2], pa.float32()),
    "rent": pa.array([decimal.Decimal(text) for text in ("10.25", "-0.07", "0")], pa.decimal128(9, 2)),
    "is_blind": [True, False, True],
    "tenure": pa.array(["OWNED", "RENTED", "OWNED"]).dictionary_encode().cast(pa.dictionary(pa.int8(), pa.utf8())),
    "large": pa.array(["é", None, "a" * 200], pa.large_utf8()),
    "view": pa.array(["short", "longer than twelve bytes", ""], pa.string_view()),
    "seen": [datetime.date(2024, 3, day) for day in (1, 2, 3)],
    "__index_level_0__": [7, 8, 9],
})
for name, new, codec in [
    ("file", pa.ipc.new_file, None),
    ("stream", pa.ipc.new_stream, None),
    ("lz4", pa.ipc.new_file, "lz4"),
    ("zstd", pa.ipc.new_file, "zstd"),
]:
    path = pathlib.Path(__file__).with_name(f"{name}.arrow")
    with new(path, table.schema, options=pa.ipc.IpcWriteOptions(compression=codec)) as writer:
        writer.write_table(table, max_chunksize=2)
