"""Calls policyengine-us on a table with a row for each person. session.ts describes a request."""

import functools
import json

import numpy as np
import pandas as pd
import pyarrow as pa
from policyengine_core.enums import Enum
from policyengine_core.periods import instant
from policyengine_core.reforms import Reform
from policyengine_core.tracers import SimpleTracer
from policyengine_us import CountryTaxBenefitSystem, Simulation
from policyengine_us.spm import REJECTED_DATASET_INPUTS
from policyengine_us.system import system as CURRENT_LAW
from policyengine_us.tools.parameters import FIRST_MODELED_YEAR

KINDS = {float: "number", int: "number", bool: "flag"}


class Refusal(Exception):
    """The user's input is at fault. `change` is the position of the reform's change that is, if one is."""

    def __init__(self, reason, change=None):
        super().__init__(reason)
        self.change = change


class FormulaError(Exception):
    pass


class Watcher(SimpleTracer):
    """Notes which variables are read, and which one was being worked out when something went wrong."""

    def __init__(self):
        super().__init__()
        self.read = set()
        self.unfinished = None
        self.answered = False

    def record_calculation_start(self, variable, *args, **kwargs):
        super().record_calculation_start(variable, *args, **kwargs)
        self.read.add(variable)
        self.unfinished = None
        self.answered = False

    def record_calculation_result(self, value):
        self.answered = True

    def record_calculation_end(self):
        if not self.answered and self.unfinished is None:
            self.unfinished = self.stack[-1]["name"]
        self.answered = False
        super().record_calculation_end()


def catalogue():
    def describe(variable):
        entry = {
            "entity": variable.entity.key,
            "kind": KINDS.get(variable.value_type, "text"),
            "calculated": bool(variable.formulas or variable.adds or variable.subtracts),
        }
        if variable.value_type is Enum:
            entry["labels"] = [member.name for member in variable.possible_values]
        return entry

    return {
        "firstYear": FIRST_MODELED_YEAR,
        "variables": {name: describe(variable) for name, variable in CURRENT_LAW.variables.items()},
        "notInputs": sorted(REJECTED_DATASET_INPUTS),
    }


def calculate(request, body, report):
    year = request["year"]
    report("applying the reform" if request.get("reform") else "reading the households")
    system = reformed(json.dumps(request["reform"]), year) if request.get("reform") else CURRENT_LAW
    report("reading the households")
    people = pa.ipc.open_file(body).read_all()
    simulation = simulate(system, people, year)
    watcher = simulation.tracer = Watcher()

    def by_person(name):
        report(f"calculating {name}")
        try:
            values = simulation.calculate(name, year, decode_enums=True)
        except Exception as error:
            inner = watcher.unfinished
            where = f" in {inner}" if inner not in (None, name) else ""
            raise FormulaError(f"{type(error).__name__}{where}: {error}") from error
        variable = simulation.tax_benefit_system.variables[name]
        population = simulation.populations[variable.entity.key]
        values = np.asarray(values)
        return values if variable.entity.is_person else values[population.members_entity_id]

    columns = {}
    for name in request["variables"]:
        columns[name] = as_column(by_person(name), system.variables[name])
        for needed, why in request["withheld"].items():
            if needed in watcher.read:
                raise Refusal(f"calculating {name} needs {needed}, {why}")
    if request["conditions"]:
        household = simulation.populations["household"].members_entity_id
        columns.update(conditions(request["conditions"], watcher.read, by_person, household))

    table = pa.table(columns)
    sink = pa.BufferOutputStream()
    with pa.ipc.new_file(sink, table.schema, options=pa.ipc.IpcWriteOptions(compression="zstd")) as writer:
        writer.write_table(table)
    return sink.getvalue().to_pybytes()


def simulate(system, people, year):
    frame = pd.DataFrame({f"{name}__{year}": as_array(people[name]) for name in people.column_names})
    # A poverty threshold needs a county, unless it is the national one.
    spm = None if "county_fips" in people.column_names else {"geography_kind": "national"}
    simulation = Simulation(
        tax_benefit_system=system,
        dataset=frame,
        default_input_period=str(year),
        start_instant=f"{year}-01-01",
        spm=spm,
    )
    level_medicaid_costs(simulation, people.column_names, year)
    return simulation


def level_medicaid_costs(simulation, given, year):
    """Gives each enrollee their state's average cost. The package would share the state's whole spending
    among the households at hand, so a household's result would depend on its batch."""
    index, denominator = "medicaid_slcsp_cost_index_filled", "medicaid_slcsp_state_denominator"
    if index not in given:
        simulation.set_input(index, year, np.ones(simulation.persons.count))
    if denominator not in given and "state_fips" in given:
        totals = simulation.tax_benefit_system.parameters(f"{year}-01-01").calibration.gov.hhs.medicaid.totals
        states = np.asarray(simulation.calculate("state_code", year, decode_enums=True)).astype(str)
        household = simulation.populations["household"].members_entity_id
        simulation.set_input(denominator, year, totals.enrollment[states][household])


def conditions(wanted, read, by_person, household):
    """For each take-up flag, the people for whom it can matter. take-up.ts has the reasoning."""
    read = [condition for condition in wanted if condition["flag"] in read]
    live = {c["name"]: np.any([by_person(name) for name in c["live"]], axis=0) != c["negated"] for c in read}
    nobody = np.zeros(len(household), dtype=bool)
    in_live_household = np.isin(household, household[np.any([nobody, *live.values()], axis=0)])
    columns = {condition["name"]: nobody for condition in wanted}
    for condition in read:
        columns[condition["name"]] = live[condition["name"]] if condition["fixed"] else in_live_household
    return columns


def as_array(column):
    if pa.types.is_dictionary(column.type):
        return pd.Series(column.cast(pa.string()).to_numpy(), dtype=object)
    return column.to_numpy()


def as_column(values, variable):
    kind = KINDS.get(variable.value_type, "text")
    if kind == "text":
        return pa.array(values.astype(str)).dictionary_encode()
    if kind == "flag":
        return values.astype(bool)
    if np.isnan(values).any():
        raise FormulaError("some of its values are NaN")
    return values.astype(np.float64)


@functools.lru_cache(maxsize=1)
def reformed(text, year):
    """Building a system takes as long as loading the package, so the changes are checked first."""
    reform = json.loads(text)
    changes = [checked(change, position, year) for position, change in enumerate(reform["changes"])]

    class Requested(Reform):
        def apply(self):
            for path, update in changes:
                self.parameters.get_child(path).update(**update)
            for name in reform["switchOff"]:
                self.neutralize_variable(name)

    return CountryTaxBenefitSystem(reform=Requested, start_instant=f"{year}-01-01")


def checked(change, position, year):
    path, value = change["parameter"], change["value"]
    try:
        parameter = CURRENT_LAW.parameters.get_child(path)
    except (ValueError, KeyError, IndexError, AttributeError, TypeError):
        raise Refusal(f"there is no parameter {json.dumps(path)} in policyengine-us", position) from None
    if not hasattr(parameter, "values_list"):
        raise Refusal(f"{path} is a table; name one of its entries", position)
    if isinstance(value, str):
        value = float(value)
    current = parameter(f"{year}-01-01")
    if isinstance(current, bool) and value in (0, 1):
        value = bool(value)
    if current is not None and kind_of(value) != kind_of(current):
        raise Refusal(f"{path} must be {kind_of(current)}", position)
    stop = instant(change["to"]) if "to" in change else None
    return path, {"start": instant(change["from"]), "stop": stop, "value": value}


def kind_of(value):
    if isinstance(value, bool):
        return "true or false"
    return "a list of names" if isinstance(value, list) else "a number"
