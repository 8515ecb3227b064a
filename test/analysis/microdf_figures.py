"""microdf's figures for a survey folder: FOLDER ENTITY VARIABLE BY THRESHOLD. Prints JSON by group."""

import json
import sys

import microdf
import pandas as pd

folder, entity, variable, by, threshold = sys.argv[1:]
units = pd.read_csv(f"{folder}/household.csv.gz")
if entity == "person":
    units = pd.read_csv(f"{folder}/person.csv.gz").merge(units, left_on="person_household_id", right_on="household_id")
units["line"] = float(threshold)
units["decile"] = pd.Series(microdf.MicroSeries(units[variable], weights=units.household_weight).decile_rank())


def figures(group):
    frame = microdf.MicroDataFrame(group[[variable, "line"]], weights=group.household_weight.to_numpy())
    series = frame[variable]
    found = {name: getattr(series, name)() for name in ["count", "sum", "mean", "median", "gini"]}
    for name in ["poverty_rate", "poverty_gap", "deep_poverty_rate", "deep_poverty_gap"]:
        found[name] = getattr(frame, name)(variable, "line")
    found.update(p10=series.quantile(0.1), p99=series.quantile(0.99))
    found.update(top1_share=series.top_1_pct_share(), bottom50_share=series.bottom_50_pct_share())
    return {name: None if pd.isna(value) else float(value) for name, value in found.items()}


print(json.dumps({int(key): figures(group.reset_index(drop=True)) for key, group in units.groupby(by)}))
