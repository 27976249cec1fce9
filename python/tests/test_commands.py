import html
import json
import pickle
import subprocess
import sys
from pathlib import Path

import pytest
from pytest import approx

import cbo


def command(*arguments):
    return subprocess.run([sys.executable, "-m", "cbo", *arguments], capture_output=True, check=True).stdout


def test_a_result_is_the_commands_document():
    command("example", "cournot", "--out", ".")
    printed = json.loads(command(*"solve cournot.toml --set elasticity=1.3 --seed 7 --time-limit 600 --prove --json".split()))

    result = cbo.solve(Path("cournot.toml"), set={"elasticity": 1.3}, seed=7, time_limit=600, prove=True, engine="direct")

    assert {**result, "run": None, "seconds": None} == {**printed, "run": None, "seconds": None}
    assert result.status == "equilibrium" and result.proved and result.equilibria is None
    assert result.profile["q[1]"] == result.players[0].strategy["q[1]"] == printed["players"][0]["strategy"]["q[1]"]
    assert pickle.loads(pickle.dumps(result)).players[0].regret_bound == printed["players"][0]["regret_bound"]
    with pytest.raises(AttributeError, match="no field 'profits'"):
        result.profits


def test_a_stored_run_can_be_reported_listed_read_and_deleted(duopoly, need, monkeypatch, folder):
    need("pandas")
    result = cbo.solve({**duopoly, "name": '<script>"&'}, name="first")

    assert result.outputs == approx({"price": 40})
    assert result.strategies.set_index("variable")["value"].to_dict() == approx({"q[1]": 30, "q[2]": 30})
    monkeypatch.chdir(folder.parent)
    assert html.escape(result.report) in result._repr_html_()
    assert result.fingerprint in result.report and '<script>"&' not in result.report
    monkeypatch.chdir(folder)
    assert cbo.result("first").profile == result.profile
    assert [(run.run, run.state) for run in cbo.runs()] == [("first", "finished")]
    cbo.delete("first")
    with pytest.raises(cbo.BadInputError, match="first"):
        cbo.status("first")


def test_the_direct_engine_leaves_nothing_and_still_has_a_report(duopoly, folder):
    result = cbo.solve(duopoly, engine="direct")
    assert result.fingerprint in result.report
    assert list(folder.iterdir()) == []


def test_verify_takes_values_or_a_result(duopoly):
    wrong = cbo.verify(duopoly, {"q": [10, 30]}, engine="direct", out="saved")
    assert wrong.status == "not-found" and wrong.players[0].best_move == approx({"q[1]": 30})
    assert wrong.report == Path("saved/report.html").read_bytes().decode()

    taxed = cbo.solve(duopoly, set={"tax": 3}, engine="direct")
    assert cbo.verify(duopoly, taxed, engine="direct").status == "equilibrium"


def test_a_sweep_gives_a_row_for_each_cell(duopoly, need):
    pandas, numpy = need("pandas"), need("numpy")
    scenarios = pandas.DataFrame({"cost": [[10, 10], [13, 10]]}, index=pandas.Index(["=1+1", "Total"], name="scenario"))

    cells = cbo.sweep(duopoly, vary={"tax": numpy.array([-3, 0.1 + 0.2])}, scenarios=scenarios, engine="direct")

    assert list(cells["scenario"]) == ["=1+1", "=1+1", "Total", "Total"]
    assert list(cells["tax"]) == [-3, 0.1 + 0.2] * 2
    assert list(cells["q[1]"]) == approx([32, 29.8, 30, 27.8])
    assert cells["proved"].dtype == bool
    assert cells.attrs["cells"]["equilibrium"] == 4 and "<html" in cells.attrs["report"]
    alone = cbo.solve(duopoly, set={"tax": cells["tax"][1]}, seed=cells["seed"][1], engine="direct")
    assert (alone.fingerprint, alone.profile["q[1]"]) == (cells["fingerprint"][1], cells["q[1]"][1])


def test_without_pandas_tables_are_lists_of_dicts(duopoly, monkeypatch):
    monkeypatch.setitem(sys.modules, "pandas", None)
    cells = cbo.sweep(duopoly, {"tax": "lin:0:3:2", "solver.verify": [True, False]}, engine="direct")
    assert [cell["q[2]"] for cell in cells] == approx([30, 30, 31, 31])
    assert [cell["status"] for cell in cells] == ["equilibrium", "unverified"] * 2


def test_importing_loads_nothing_heavy():
    script = "import cbo, sys; sys.exit(bool({'pandas', 'numpy', 'IPython'} & sys.modules.keys()))"
    subprocess.run([sys.executable, "-c", script], check=True)


@pytest.mark.parametrize("change, keywords, message", [
    ({"formulas": {"price": "100 - sum(qq)"}}, {}, r"(?s)'qq'.*\n  price = \"100 - sum\(qq\)\"\n {21}\^$"),
    ({}, {"sede": 1}, "Did you mean '--seed'"),
    ({}, {"set": {"tax": float("nan")}}, r"set\['tax'\] has a missing value"),
    ({}, {"set": {"tax": object()}}, "can't take a"),
    ({}, {"set": ["tax=1"]}, "set takes a dict"),
])
def test_a_mistake_is_raised_with_its_message(duopoly, change, keywords, message, folder):
    with pytest.raises(cbo.BadInputError, match=message):
        cbo.solve({**duopoly, **change}, **keywords)
    assert list(folder.iterdir()) == []


def test_a_warning_points_at_the_users_line(duopoly):
    duopoly["sets"] = {"owners": "plants.owner"}
    duopoly["outputs"] = {"owners": "length(owners)"}
    with pytest.warns(cbo.CboWarning, match="NORTH") as caught:
        cbo.solve(duopoly, tables={"plants": {"owner": ["North", "NORTH"]}}, engine="direct")
    assert caught[0].filename == __file__


def test_a_missing_program_is_explained(duopoly, monkeypatch):
    monkeypatch.setenv("CBO_EXECUTABLE", "absent")
    with pytest.raises(cbo.CboError, match="can't be started"):
        cbo.solve(duopoly)
