"""Prints the median seconds that a game takes as a command, and from a Python that has yet to start and import cbo."""
import json
import os
import statistics
import subprocess
import sys
import time

REPEATS = 9

program, package, game, engine = sys.argv[1:]
environment = {**os.environ, "CBO_EXECUTABLE": program, "PYTHONPATH": package}
commands = {
    "command": [program, "solve", game, "--engine", engine, "--json"],
    "python": [sys.executable, "-c", f"import cbo; assert cbo.solve({game!r}, engine={engine!r}).status == 'equilibrium'"],
}


def seconds(command: list[str]) -> float:
    started = time.perf_counter()
    subprocess.run(command, env=environment, stdout=subprocess.DEVNULL, check=True)
    return time.perf_counter() - started


rounds = [{name: seconds(command) for name, command in commands.items()} for _ in range(REPEATS)]
print(json.dumps({name: statistics.median(each[name] for each in rounds) for name in commands}))
