"""The payoffs of fishery-weather.toml, by a joint, noisy simulation. It needs no packages.

cbo sends one line of JSON for each batch of profiles, and reads one line back with both fleets' profits for each profile.
"""

import json
import random
import sys


def profits(efforts, parameters, sample):
    """Each fleet's profit over the seasons. The sample seeds the weather, so two profiles can be compared in the same years."""
    weather = random.Random(sample)
    stock, stock_fished = 1.0, 0.0
    for _ in range(int(parameters["seasons"])):
        stock_fished += stock
        left = stock * (1 - sum(efforts))
        stock = left + parameters["growth"] * weather.gauss(1, parameters["weather"]) * left * (1 - left)
    return [effort * (stock_fished - parameters["seasons"] * parameters["cost"]) for effort in efforts]


for line in sys.stdin:
    batch = json.loads(line)
    runs = zip(batch["profiles"], batch["samples"], strict=True)
    print(json.dumps([profits(list(profile.values()), batch["parameters"], sample) for profile, sample in runs]), flush=True)
