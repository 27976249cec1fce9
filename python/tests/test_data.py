import datetime
import math
from pathlib import Path

import pytest

import cbo

LABELS = ["Note: a", "Ørsted, \"Nord\"", "it's", "東京", "=1+1", "12%", "1,234", "007", "a\\b", "NA", "😀", "Total"]
NUMBERS = [0.1 + 0.2, 1.234, 1e-300, 1.7976931348623157e308, -2.5e17, 5e-324, 1 / 3, math.pi, 1234567890123456.0, 0, 1, 2]


def outputs(formulas, game=(), **keywords):
    """What the program makes of some data, as the outputs of a trivial game show it."""
    player = {"variables": {"x": {"min": 0, "max": 1}}, "minimize": "x"}
    return cbo.solve({"players": [player], "outputs": formulas, **dict(game)}, engine="direct", **keywords).outputs


def test_labels_and_digits_arrive_intact_in_every_kind_of_table(need):
    pandas, numpy = need("pandas"), need("numpy")
    columns = {"name": LABELS, "Unit cost": NUMBERS}
    frame = pandas.DataFrame({**columns, "unused": [None, {1}, math.inf] * 4})
    tables = {
        "frame": frame,
        "indexed": frame.set_index("name"),
        "unnamed": frame.set_index("name").rename_axis(None),
        "columns": columns,
        "records": frame.to_dict("records"),
        "structured": numpy.array(list(zip(LABELS, NUMBERS)), dtype=[("name", "U20"), ("unit_cost", float)]),
    }
    game = {"tables": {name: {"csv": "absent.csv", "key": "name"} for name in tables}}

    found = outputs({name: f"g.unit_cost for g in {name}" for name in tables}, game, tables=tables)

    assert found == {f"{name}[{label}]": number for name in tables for label, number in zip(LABELS, NUMBERS)}


def test_dates_flags_and_long_ids_are_cells(need):
    pandas = need("pandas")
    days = pandas.DataFrame({"open": [True, False]}, index=pandas.date_range("2030-01-31", periods=2, name="day"))
    ids = {"id": [2**60, 2**60 + 1], "size": pandas.array([1, 2], dtype="Int64"), "since": [datetime.date.min, pandas.NaT]}
    game = {"tables": {"days": days, "ids": {"data": ids, "key": "id"}}}

    assert outputs({"open": "d.open for d in days", "size": "i.size for i in ids"}, game) == {
        "open[2030-01-31]": 1, "open[2030-02-01]": 0, f"size[{2**60}]": 1, f"size[{2**60 + 1}]": 2,
    }


def test_parameters_take_arrays_and_labelled_matrices(need):
    pandas, numpy = need("pandas"), need("numpy")
    freight = pandas.DataFrame([[1, 2], [3, 4]], index=["Hill", "Vale"], columns=[2030, "Total"])
    values = {
        "numbers": numpy.array(NUMBERS),
        "long": numpy.arange(50_000.0),
        "small": numpy.eye(2, dtype=int),
        "large": numpy.arange(40_000).reshape(200, 200),
        "labelled": freight,
        "first_column": freight.reset_index(),
        "numbered": pandas.DataFrame([[5, 6]]),
        "series": pandas.Series([7, 8]),
        "single": numpy.float32(0.1),
    }
    formulas = {
        "numbers": "numbers[k] for k in 1..12", "long": "long[50000]", "small": "small[2, 2]", "large": "large[2, 1]",
        "labelled": "labelled['Vale', 2030]", "first_column": "first_column['Hill', 'Total']", "numbered": "numbered[1, 2]",
        "series": "series[1]", "single": "single",
    }
    expected = [*NUMBERS, 49_999, 1, 200, 3, 2, 6, 7, float(values["single"])]

    assert list(outputs(formulas, {"parameters": dict.fromkeys(values, 0)}, set=values).values()) == expected
    assert list(outputs(formulas, {"parameters": values}).values()) == expected


def test_a_frame_gives_the_fingerprint_of_its_file(need):
    pandas = need("pandas")
    Path("data").mkdir()
    Path("data/firms.csv").write_text("name,cost\nNorth,10.5\nSouth,20\n")
    Path("data/game.toml").write_text("""
        tables.firms = { csv = "firms.csv", key = "name" }
        [[players]]
        for = "f in firms"
        variables.q = { min = 0, max = 100 }
        maximize = "q[f] * (100 - sum(q) - f.cost)"
    """)
    firms, from_file = pandas.read_csv("data/firms.csv"), cbo.solve("data/game.toml", engine="direct")
    Path("data/firms.csv").unlink()

    assert cbo.solve("data/game.toml", tables={"firms": firms}, engine="direct").fingerprint == from_file.fingerprint
    with pytest.raises(cbo.BadInputError, match="^firms.json:2:2: The cell in row 2 of column 'cost' is empty"):
        cbo.solve("data/game.toml", tables={"firms": firms.assign(cost=[1, None])})


def test_names_that_look_alike_match_without_the_systems_help():
    game = {"parameters": {"\u00b5": 2, "x\u2081": 3}, "tables": {"t": {"data": {"k": ["e\u0301"], "v": [4]}, "key": "k"}}}
    assert outputs({"all": "\u03bc * x1 * t['\u00e9'].v"}, game) == {"all": 24}
