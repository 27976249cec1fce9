"""These tests use whichever cbo is importable: .ci/check-python runs them on the installed wheel."""
import importlib
import os
import sys
import time
from pathlib import Path

import pytest


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    """Every test works in a folder of its own, whose name a careless program would trip over."""
    folder = tmp_path / "it's a földer"
    folder.mkdir()
    monkeypatch.chdir(folder)
    for name in ("CBO_STORE", "CBO_CLUSTER", "CBO_TOKEN", "CBO_CA"):
        monkeypatch.delenv(name, raising=False)
    return folder


@pytest.fixture
def need():
    """Imports an optional package. Without it a test is skipped, except with CI=true."""
    return importlib.import_module if os.environ.get("CI") == "true" else pytest.importorskip


@pytest.fixture
def duopoly():
    """The firms make 30 each, or (90 - 2*tax) / 3 and (90 + tax) / 3 with a tax on the first."""
    return {
        "parameters": {"cost": [10, 10], "tax": 0},
        "formulas": {"price": "100 - sum(q)"},
        "players": [{
            "name": "firm",
            "for": "i in 1..2",
            "variables": {"q": {"min": 0, "max": 100}},
            "maximize": "q[i] * (price - cost[i] - if(i == 1, tax, 0))",
        }],
        "outputs": {"price": "price"},
    }


@pytest.fixture
def eventually():
    def wait(condition):
        deadline = time.monotonic() + 120
        while not (value := condition()):
            assert time.monotonic() < deadline
            time.sleep(0.05)
        return value

    return wait


@pytest.fixture
def programs_here(folder):
    """Lists the live processes of the program that work in this test's folder."""
    if sys.platform != "linux":
        pytest.skip("Processes are looked for in /proc.")

    def is_here(process):
        try:
            return (process / "cwd").resolve() == folder and (process / "cmdline").read_bytes().endswith(b"\0pipe\0")
        except OSError:
            return False

    return lambda: [process.name for process in Path("/proc").glob("[0-9]*") if is_here(process)]
