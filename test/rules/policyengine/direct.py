"""direct.py SITUATION.json YEAR VARIABLE…: the package's own answers for a situation, with none of Steelyard's code."""

import json
import sys

from policyengine_us import Simulation

path, year, *variables = sys.argv[1:]
with open(path) as file:
    simulation = Simulation(situation=json.load(file))
print(json.dumps({name: simulation.calculate(name, int(year), decode_enums=True).tolist() for name in variables}))
