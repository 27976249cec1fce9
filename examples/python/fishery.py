"""The payoffs of fishery.toml, by simulation. It needs no packages.

cbo sends one line of JSON for each batch of moves, and reads one line back with an objective for each move.
"""

import json
import sys


def profit(effort, rival_effort, parameters):
    """A fleet's profit over the seasons, in each of which the stock is fished and then grows back."""
    stock, total = 1.0, 0.0
    for _ in range(int(parameters["seasons"])):
        total += effort * stock - parameters["cost"] * effort
        left = stock * (1 - effort - rival_effort)
        stock = left + parameters["growth"] * left * (1 - left)
    return total


for line in sys.stdin:
    batch = json.loads(line)
    (rival_effort,) = batch["rivals"].values()
    efforts = [effort for move in batch["moves"] for effort in move.values()]
    profits = [profit(effort, rival_effort, batch["parameters"]) for effort in efforts]
    print(json.dumps(profits), flush=True)
