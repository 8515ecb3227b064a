"""Draw a fresh sample of the example's households, and give it to Tax-Calculator for each year.

    python tax_calculator.py EXAMPLE OUT HOUSEHOLDS SEED YEAR...
"""

import os
import sys
from pathlib import Path

# Compiling takes longer than a few thousand tax units do.
os.environ["NOTAXCALCJIT"] = "True"
sys.dont_write_bytecode = True
sys.path.insert(0, sys.argv[1])

import pandas as pd
import prepare
import taxcalc

out = Path(sys.argv[2])
prepare.write_survey(out / "survey", int(sys.argv[3]), int(sys.argv[4]))
people = pd.read_csv(out / "survey/person.csv.gz")
taxes_paid = pd.read_csv(out / "survey/tax_unit.csv.gz", index_col="tax_unit_id")


def total(values) -> pd.Series:
    return values.groupby(people.person_tax_unit_id).sum().astype(float)


head, spouse, dependant = (people[f"is_tax_unit_{role}"] for role in ("head", "spouse", "dependent"))
units = pd.DataFrame({source: total(people[name]) for name, source in prepare.HEAD_AMOUNTS.items()})
units["e00600"] = units.pop("ordinary_only") + units.e00650
units["p23250"] = units.pop("e01100")
units["e01500"] = units.e01700
units["e02400"] = total(people.social_security_retirement + people.social_security_disability)
units["e18400"] = taxes_paid.state_and_local_sales_or_income_tax
for source, name in (("e00200", "employment_income"), ("e00900", "self_employment_income")):
    units[f"{source}p"], units[f"{source}s"] = total(people[name] * head), total(people[name] * spouse)
    units[source] = total(people[name])
for role, flag in (("head", head), ("spouse", spouse)):
    units[f"age_{role}"], units[f"blind_{role}"] = total(people.age * flag), total(people.is_blind * flag)
units["XTOT"] = total(head + spouse + dependant)
units["EIC"] = total(dependant).clip(upper=3)
for source, age in (("nu06", 6), ("nu13", 13), ("n24", 17), ("nu18", 18)):
    units[source] = total(dependant * (people.age < age))
units["MARS"] = 1 + total(spouse) + 3 * ((total(spouse) == 0) & (total(dependant) > 0))
units["RECID"] = units.index

for year in map(int, sys.argv[5:]):
    records = taxcalc.Records(data=units.reset_index(drop=True), start_year=year, gfactors=None, weights=None)
    policy = taxcalc.Policy()
    # The default claims credits at the rates seen in IRS data; the law's amounts are wanted here.
    policy.implement_reform({f"{credit}_claim_prob_scale": {2013: 9e99} for credit in ("eitc", "actc")})
    policy.set_year(year)
    calculator = taxcalc.Calculator(policy=policy, records=records)
    calculator.calc_all()
    of = calculator.array
    pd.DataFrame(
        {
            "tax_unit_id": of("RECID"),
            "adjusted_gross_income": of("c00100"),
            "tax_unit_taxable_social_security": of("c02500"),
            "qualified_business_income_deduction": of("qbided"),
            "taxable_income": of("c04800"),
            "income_tax_before_credits": of("c05800"),
            "eitc": of("eitc"),
            "refundable_ctc": of("c11070"),
            "income_tax": of("iitax"),
        }
    ).to_csv(out / f"taxcalc.{year}.tax_unit.csv", index=False)
