"""A function for each command. What they share is said at `solve`."""
from __future__ import annotations

import json
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Union

from ._command import Command, Outcome
from ._data import plain, spelt
from ._errors import BadInputError, RunFailedError
from ._progress import in_notebook
from ._results import Answer, Report, Result, Status, cells_of

if TYPE_CHECKING:
    from pandas import DataFrame

Game = Union[str, "os.PathLike[str]", Mapping[str, Any]]
Programs = Mapping[str, Union[Callable[..., Any], str, Sequence[str]]]


def solve(
    game: Game,
    *,
    set: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    programs: Programs | None = None,
    **flags: Any,
) -> Result:
    """Looks for an equilibrium, and checks it.

    Args:
        game: The path of a game file, the name of a built-in game, or a dict that is shaped like the file.
        set: Other values for parameters: numbers, formulas, lists, arrays, or DataFrames for matrices with labels.
        tables: Other data for tables and matrices: DataFrames, dicts of columns, lists of rows, arrays or paths.
        programs: For each program that the game names, a command or a function. A function takes the profile and the
            parameters as dicts, the sample if it is noisy, and the player's name if it has an argument named `player`.
        **flags: The flags of `cbo solve`, such as `seed=7`, `time_limit=60`, `prove=True` or `cluster=url`. Also
            `progress`, which is False or a function of a `Progress`, and `executor`, which calls your functions in parallel.

    Raises:
        BadInputError: The game, its data or a keyword has a mistake.
        RunFailedError: The run failed. If one of your functions did, this is a `FunctionError`.
    """
    return _answer(Command("solve", {**flags, "programs": programs}).add_game(game, set, tables))


def verify(
    game: Game,
    at: Answer | Mapping[str, Any] | str | None = None,
    *,
    set: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    programs: Programs | None = None,
    **flags: Any,
) -> Result:
    """Checks whether any player would move away from a profile. The keywords are those of `solve`.

    Args:
        at: A value for every variable, as in `{"x": 1, "q[1]": 2, "q[2]": 3}` or `{"x": 1, "q": [2, 3]}`. An earlier
            result brings its `set` values too, but not its tables.
    """
    if isinstance(flags.get("result"), Answer) and at is None:
        at = flags.pop("result")
    command = Command("verify", {**flags, "programs": programs}).add_game(game, set, tables)
    if isinstance(at, str):
        command.add("--at", at)
    elif isinstance(at, Answer):
        command.add_file("--result", "at", json.dumps(at).encode())
    elif at is not None:
        if not hasattr(at, "items"):
            raise BadInputError(f"at takes a dict of the variables' values, or a result, and not a {type(at).__name__}.")
        strategy = dict(entry for name, value in at.items() for entry in _entries(str(name), [], plain(value)))
        command.add_file("--result", "at", json.dumps({"players": [{"strategy": strategy}]}).encode())
    return _answer(command)


def sweep(
    game: Game,
    vary: Mapping[str, Iterable[Any] | str] | None = None,
    *,
    scenarios: Any = None,
    set: Mapping[str, Any] | None = None,
    tables: Mapping[str, Any] | None = None,
    programs: Programs | None = None,
    **flags: Any,
) -> DataFrame:
    """Solves a game for many values of its parameters or settings. The keywords are those of `solve`.

    Args:
        vary: For each name, its values, or a range such as "lin:0:1:11". Several names give every combination.
        scenarios: A table with a scenario in each row, and a parameter or a setting in each column.

    Returns:
        A row for each cell and repeat, with the summary and the "report" in `attrs`. Without pandas the rows are a list of
        dicts, and with `detach` there is only the run's `Status`.
    """
    if flags.get("history") and flags.get("out") is None and not flags.get("detach"):
        raise BadInputError("history needs out, the folder in which history.csv is saved.")
    if vary is not None and not hasattr(vary, "items"):
        raise BadInputError(f"vary takes a dict with the values of each name, and not a {type(vary).__name__}.")
    command = Command("sweep", {**flags, "programs": programs}).add_game(game, set, tables)
    for name, given in ({} if vary is None else vary).items():
        values = plain(given)
        is_setting = str(name).startswith("solver.")
        levels = [
            str(value).lower() if is_setting and isinstance(value, bool) else spelt(value, f"vary[{name!r}]")
            for value in (values if isinstance(values, list) else [values])
        ]
        command.add("--vary", f"{name}={', '.join(levels)}")
    if scenarios is not None:
        command.add_table("--scenarios", "scenarios", scenarios)
    return _delivered(command.run(wants_files=True))


def resume(run: str, **flags: Any) -> Any:
    """Goes on with a stored run, or waits for one on a cluster. It gives what `solve` or `sweep` would have."""
    return _delivered(Command("resume", flags).add_run(run).run(wants_files=True))


def result(run: str, **flags: Any) -> Any:
    """The `Result` of a finished run, or the cells that a sweep has so far."""
    return _delivered(Command("result", flags).add_run(run).run(wants_files=True))


def status(run: str, **flags: Any) -> Status:
    """How far a stored run has come."""
    return Status(Command("status", flags).add_run(run).run().document)


def runs(**flags: Any) -> list[Status]:
    """The stored runs, oldest first."""
    return [Status(run) for run in Command("runs", flags).run().document]


def cancel(run: str, **flags: Any) -> Status:
    """Stops a run, wherever it is running. It can still be resumed."""
    return Status(Command("cancel", flags).add_run(run).run().document)


def delete(run: str, **flags: Any) -> None:
    """Removes a run that is not running from the store."""
    Command("delete", flags).add_run(run).run()


def _answer(command: Command) -> Result:
    """Drawing the report can take longer than solving, so it waits until it is wanted."""
    # A notebook is about to show it, and the direct engine could draw it later only by solving again.
    is_direct = str(command.flags.get("engine")).lower() == "direct"
    document, files = command.run(wants_files=is_direct and in_notebook())
    if files or "players" not in document:
        return Result(document, Report(files["report.html"]) if files else None)

    later = command.for_report(document["run"])

    def draw() -> Report:
        again = later.run(wants_files=True)
        if again.document.get("fingerprint") != document["fingerprint"]:
            raise RunFailedError("The report can't be drawn, since the run now gives another answer. Solve with out=FOLDER.")
        return Report(again.files["report.html"])

    return Result(document, draw)


def _delivered(outcome: Outcome) -> Any:
    document, files = outcome
    if not files:
        return Status(document)
    report = Report(files["report.html"])
    return cells_of(files["cells.csv"], {**document, "report": report}) if "cells.csv" in files else Result(document, report)


def _entries(name: str, indexes: list[str], value: Any) -> Iterable[tuple[str, Any]]:
    if isinstance(value, (list, dict)):
        for index, item in value.items() if isinstance(value, dict) else enumerate(value, start=1):
            yield from _entries(name, [*indexes, str(index)], item)
    else:
        is_finite = not isinstance(value, float) or abs(value) < float("inf")
        yield f"{name}[{','.join(indexes)}]" if indexes else name, value if is_finite else str(value)
