"""The program's documents. Each is the dict of its JSON, whose fields are also attributes."""
from __future__ import annotations

import csv
import html
import importlib
import io
import math
import re
from collections.abc import Callable
from typing import TYPE_CHECKING, Any

from ._errors import CboError

if TYPE_CHECKING:
    from pandas import DataFrame

_SHOWN_VARIABLES = 6
_TEXT_COLUMNS = {"scenario", "status", "fingerprint", "error", "notes"}

# What the program puts before text that a spreadsheet would run as a formula.
_APOSTROPHE = re.compile(r"^'(?=\s*[-=+@])")


class Record(dict[str, Any]):
    """A field that is declared below, and that the program left out, is None."""

    def __getattr__(self, name: str) -> Any:
        if name in self:
            return self[name]
        if any(name in getattr(kind, "__annotations__", ()) for kind in type(self).__mro__):
            return None
        raise AttributeError(f"A {type(self).__name__} has no field '{name}'. It has {', '.join(self)}.")

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self]

    def _wrap(self, field: str, kind: type[Record]) -> None:
        if self.get(field):
            self[field] = [kind(item) for item in self[field]]


class Progress(Record):
    """The rounds or cells that are done, of a total that is 0 while nothing is being counted."""

    text: str
    done: int
    total: int


class Status(Record):
    """How far a stored run has come."""

    run: str
    kind: str
    game: str
    state: str
    done: int
    total: int
    status: str | None
    error: str | None


class Constraint(Record):
    constraint: str
    slack: float | None
    shadow_price: float | None


class Atom(Record):
    """One of the strategies between which a player randomises."""

    probability: float
    strategy: dict[str, float]


class Player(Record):
    name: str
    strategy: dict[str, float]
    objective: float | None
    regret: float | None
    regret_bound: float | None
    regret_error: float | None
    proof: str | None
    would_move: bool | None
    best_move: dict[str, float] | None
    mixture: list[Atom] | None
    constraints: list[Constraint]

    def __init__(self, *fields: Any) -> None:
        super().__init__(*fields)
        self._wrap("mixture", Atom)
        self._wrap("constraints", Constraint)


class Answer(Record):
    """A strategy for each player, and what follows from them."""

    players: list[Player]
    constraints: list[Constraint]
    outputs: dict[str, float | None]
    regret: float | None

    def __init__(self, *fields: Any) -> None:
        super().__init__(*fields)
        self._wrap("players", Player)
        self._wrap("constraints", Constraint)

    @property
    def profile(self) -> dict[str, float]:
        """The value of every variable, by its name."""
        return {name: _number(value) for player in self._players() for name, value in player.strategy.items()}

    @property
    def strategies(self) -> DataFrame:
        """A row for each variable. Without pandas, the rows are a list of dicts."""
        return _frame(["player", "variable", "value", "objective", "regret", "best_move"], [
            [player.name, name, *map(_number, (value, player.objective, player.regret, (player.best_move or {}).get(name)))]
            for player in self._players() for name, value in player.strategy.items()
        ])

    def _players(self) -> list[Player]:
        if "players" not in self:
            raise CboError(f"The run was only submitted. cbo.resume({self.get('run')!r}, cluster=...) waits for its result.")
        return self.players


class Report(str):
    """A page of HTML that fetches nothing. A notebook shows it."""

    def _repr_html_(self) -> str:
        # The frame keeps the page's styles and the notebook's apart.
        return (
            f'<iframe srcdoc="{html.escape(self)}" title="cbo report" sandbox="allow-downloads" '
            'style="width: 100%; height: 40em; border: 0; resize: vertical"></iframe>'
        )


class Result(Answer):
    """What `solve` or `verify` found. With `detach`, it has the fields of a `Status` and no answer."""

    run: str | None
    game: str
    method: str
    seed: int
    status: str
    reason: str | None
    proved: bool
    complete: bool | None
    notes: list[str]
    search: str | None
    stopped: str | None
    equilibria: list[Answer] | None
    variance: float | None
    rounds: int
    evaluations: int
    fingerprint: str
    set: dict[str, str]
    settings: dict[str, Any]
    seconds: dict[str, float]

    def __init__(self, fields: Any, report: Report | Callable[[], Report] | None = None) -> None:
        super().__init__(fields)
        self._wrap("equilibria", Answer)
        self._report = report

    @property
    def report(self) -> Report:
        """The page that `out` saves as report.html. It is drawn when it is first asked for."""
        if self._report is None:
            raise CboError("This result has no report. cbo.result(run) gives one for a stored run that has finished.")
        if callable(self._report):
            self._report = self._report()
        return self._report

    def __repr__(self) -> str:
        if "players" not in self:
            return f"<cbo.Result of run {self.run}: {self.get('state')}>"
        profile = self.profile
        shown = ", ".join(f"{name} = {value:.7g}" for name, value in list(profile.items())[:_SHOWN_VARIABLES])
        more = f" and {len(profile) - _SHOWN_VARIABLES} more" if len(profile) > _SHOWN_VARIABLES else ""
        return f"<cbo.Result: {self.status}{', proved' if self.proved else ''}, {shown}{more}>"

    def _repr_pretty_(self, printer: Any, _: bool) -> None:
        printer.text(repr(self))

    def _repr_html_(self) -> str:
        try:
            return self.report._repr_html_()
        except CboError as error:
            return f"<pre>{html.escape(repr(self))}\n{html.escape(str(error))}</pre>"

    def __reduce__(self) -> tuple[Any, ...]:
        """The means to draw the report hold the user's functions and environment, so they are not pickled."""
        return Result, (dict(self), self._report if isinstance(self._report, Report) else None)


def cells_of(text: str, summary: dict[str, Any]) -> DataFrame:
    """A sweep's cells.csv, read by what its columns mean. pandas would guess, and take some fingerprints for numbers."""
    header, *rows = csv.reader(io.StringIO(text, newline=""))
    names = [_APOSTROPHE.sub("", name) for name in header]
    readers: list[Callable[[str], Any]] = [
        _text if name in _TEXT_COLUMNS else _given if position < names.index("status") or name == "evaluations" else _found
        for position, name in enumerate(names)
    ]
    cells = _frame(names, [[read(cell) for read, cell in zip(readers, row)] for row in rows])
    if hasattr(cells, "attrs"):
        cells.attrs.update(summary)
    return cells


def _text(cell: str) -> str | None:
    return _APOSTROPHE.sub("", cell) or None


def _given(cell: str) -> int | float | str | None:
    try:
        return int(cell) if cell.lstrip("-").isdecimal() else float(cell)
    except ValueError:
        return _text(cell)


def _found(cell: str) -> float | bool | str | None:
    try:
        return float(cell or "nan")
    except ValueError:
        return cell == "true" if cell in ("true", "false") else _text(cell)


def _number(value: float | None) -> float:
    return math.nan if value is None else float(value)


def _frame(names: list[str], rows: list[list[Any]]) -> DataFrame:
    try:
        pandas = importlib.import_module("pandas")
    except ImportError:
        return [dict(zip(names, row)) for row in rows]
    return pandas.DataFrame(rows, columns=names)
