import random
import sys
import threading
import traceback
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import pytest
from pytest import approx

import cbo

# Counting rounds is enough where only the passing of values is tested.
QUICK = {"engine": "direct", "method": "paper", "particles": 20, "steps": 5, "verify": False}


def with_objective(game, objective):
    return {**game, "players": [{**game["players"][0], "maximize": objective}]}


def profits(profile, parameters):
    return [q * (100 - sum(profile.values()) - cost) for q, cost in zip(profile.values(), parameters["cost"])]


def test_a_closure_is_called_on_this_thread_with_the_variables_in_order(duopoly):
    seen = set()

    def profit(profile, parameters, player):
        seen.add((threading.current_thread(), tuple(profile), *map(type, profile.values())))
        return profits(profile, parameters)[player == "firm[2]"]

    game = with_objective(duopoly, {"program": "profit"})
    result = cbo.solve(game, set={"cost": [13, 10]}, programs={"profit": profit}, engine="direct")

    assert result.status == "equilibrium" and result.profile == approx({"q[1]": 28, "q[2]": 31})
    assert seen == {(threading.current_thread(), ("q[1]", "q[2]"), float, float)}


def test_a_joint_function_gives_the_same_bits_in_other_processes(duopoly):
    game = with_objective(duopoly, {"program": profits, "joint": True})
    with ProcessPoolExecutor(2) as executor:
        parallel = cbo.solve(game, executor=executor, **QUICK)

    assert parallel.fingerprint == cbo.solve(game, **QUICK).fingerprint
    assert [player.objective for player in parallel.players] == profits(parallel.profile, duopoly["parameters"])


def test_a_noisy_function_gets_samples_within_its_budget(duopoly):
    samples = []

    def market(profile, parameters, sample):
        samples.append(sample)
        shock = random.Random(sample).gauss(0, 1)
        return [profit + shock * q for profit, q in zip(profits(profile, parameters), profile.values())]

    result = cbo.solve(with_objective(duopoly, {"program": market, "joint": True, "noisy": True}), evaluations=2000)

    assert result.status == "estimated" and result.profile == approx({"q[1]": 30, "q[2]": 30}, abs=2)
    assert all(player.regret_error >= 0 for player in result.players)
    assert result.fingerprint in result.report
    assert len(set(samples)) > 1 and len(samples) <= 2000


def test_an_exception_keeps_its_traceback_and_the_run_can_be_resumed(duopoly, programs_here):
    def broken(profile, parameters):
        return parameters["cots"]

    game = with_objective(duopoly, {"program": "model", "joint": True})
    with pytest.raises(cbo.FunctionError, match=r"'model' raised KeyError: 'cots'\nThe profile was \{'q\[1\]'") as caught:
        cbo.solve(game, programs={"model": broken}, **{**QUICK, "engine": "actors"})

    assert traceback.extract_tb(caught.value.__cause__.__traceback__)[-1].line == 'return parameters["cots"]'
    assert programs_here() == []
    resumed = cbo.resume(caught.value.run, programs={"model": profits})
    assert resumed.fingerprint == cbo.solve(game, programs={"model": profits}, **QUICK).fingerprint


@pytest.mark.parametrize("returned, is_joint", [("1", False), ([1, 2], False), (1.0, True), ([1, 1j], True)])
def test_what_is_no_objective_is_refused(duopoly, returned, is_joint):
    with pytest.raises(cbo.FunctionError, match="returned .*, and must return"):
        cbo.solve(with_objective(duopoly, {"program": lambda *_: returned, "joint": is_joint}), **QUICK)


def test_one_objective_for_several_players_is_warned_of(duopoly):
    with pytest.warns(cbo.CboWarning, match="the same objective"):
        cbo.solve(with_objective(duopoly, lambda profile, _: profile["q[1]"]), **QUICK)


def test_none_and_nan_mean_undefined():
    def cost(profile, _):
        return None if profile["x"] < 1 else float("nan") if profile["x"] < 2 else profile["x"]

    game = {"players": [{"variables": {"x": {"min": 0, "max": 3}}, "minimize": cost}]}
    assert cbo.solve(game, engine="direct").profile == approx({"x": 2}, abs=1e-4)


def test_a_program_may_be_a_command(duopoly):
    script = Path("model's.py")
    script.write_text("import json, sys\nfor line in sys.stdin: print([len(sys.argv[1])] * len(json.loads(line)['moves']))")
    program = [sys.executable, "-u", script, "a \"b\" 'c'"]
    result = cbo.solve(with_objective(duopoly, {"program": "model"}), programs={"model": program}, **QUICK)
    assert result.players[0].objective == len(program[-1])
