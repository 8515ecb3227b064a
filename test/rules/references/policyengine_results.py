"""policyengine-us's results for a survey of the example's shape, with TANF off.

    python policyengine_results.py OUT YEAR:VARIABLE,VARIABLE...
"""

import sys
from pathlib import Path

import numpy as np
import pandas as pd
from policyengine_core.data import Dataset
from policyengine_us import Microsimulation

out = Path(sys.argv[1])
tables = [pd.read_csv(path) for path in sorted((out / "survey").glob("*.csv.gz"))]
columns = {name: table[name].to_numpy() for table in tables for name in table}
del columns["household_money_income"]
for name in ("employment_income", "self_employment_income"):
    columns[f"{name}_before_lsr"] = columns.pop(name)
tax_unit = columns["person_tax_unit_id"]
single = tax_unit.max() + columns["person_id"]
for entity, link in (("family", tax_unit), ("marital_unit", np.where(columns["is_tax_unit_dependent"], single, tax_unit))):
    columns[f"person_{entity}_id"], columns[f"{entity}_id"] = link, np.unique(link)
columns["tanf"] = np.zeros(len(columns["spm_unit_id"]))

for request in sys.argv[2:]:
    year, variables = request.split(":")

    class Sample(Dataset):
        name = label = "sample"
        data_format = Dataset.TIME_PERIOD_ARRAYS
        time_period = int(year)
        file_path = out / f"{year}.h5"

    Sample().save_dataset({name: {year: values} for name, values in columns.items()})
    simulation = Microsimulation(dataset=Sample())
    results = {}
    for variable in variables.split(","):
        entity = simulation.tax_benefit_system.variables[variable].entity.key
        table = results.setdefault(entity, {f"{entity}_id": columns[f"{entity}_id"]})
        table[variable] = np.asarray(simulation.calculate(variable, int(year)), dtype=float)
    for entity, table in results.items():
        pd.DataFrame(table).to_csv(out / f"policyengine.{year}.{entity}.csv", index=False)
