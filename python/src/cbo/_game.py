"""A dict that is shaped like a game file, as that file's text."""
from __future__ import annotations

import json
import os
import re
from collections.abc import Callable, Mapping
from typing import Any

from ._data import is_frame, key_of, needs_table, plain
from ._errors import BadInputError

ORIGIN = "game.toml"
"""What messages and the report call such a game."""


class DictGame:
    """The text of a game. Data and functions, which text can't hold, are taken out and left under their names."""

    def __init__(self, game: Mapping[str, Any], tables: Mapping[str, Any], programs: Mapping[str, Any]) -> None:
        self.tables = dict(tables)
        self.programs = dict(programs)
        sections: dict[str, Any] = {"name": "game", **game}
        entries, parameters, players = sections.get("tables", {}), sections.get("parameters", {}), sections.get("players")
        if isinstance(entries, Mapping) and isinstance(parameters, Mapping):
            undeclared: dict[str, Any] = {name: {} for name in tables if name not in entries and name not in parameters}
            sections["tables"] = {name: self._table(name, entry) for name, entry in {**entries, **undeclared}.items()} or None
            sections["parameters"] = {name: self._parameter(name, value) for name, value in parameters.items()} or None
        if isinstance(players, (list, tuple)):
            sections["players"] = [self._player(player) for player in players]
        self.text = _document(plain(sections))

    def explain(self, message: str) -> str:
        """Adds the line that a message points at, since the user has never seen the text."""
        place = re.match(rf"{re.escape(ORIGIN)}:(\d+):(\d+): ", message)
        if place is None:
            return message
        line, column = self.text.split("\n")[int(place[1]) - 1], int(place[2]) - 1
        start = max(0, column - 80)
        return f"{message[place.end():]}\n  {line[start:column + 40]}\n  {' ' * (column - start)}^"

    def _table(self, name: str, entry: Any) -> Any:
        if not isinstance(entry, Mapping) or not entry.keys() <= {"csv", "xlsx", "sheet", "key", "data"}:
            entry = {"data": entry}
        entry = dict(entry)
        if "data" in entry:
            self.tables.setdefault(name, entry.pop("data"))
        if "csv" in entry or "xlsx" in entry or name not in self.tables:
            return entry
        data = self.tables[name]
        file = os.fspath(data) if isinstance(data, (str, os.PathLike)) else f"{name}.json"
        return {"xlsx" if "sheet" in entry else "csv": file, "key": key_of(data) if is_frame(data) else None, **entry}

    def _parameter(self, name: str, value: Any) -> Any:
        if not needs_table(value):
            return value
        self.tables.setdefault(name, value)
        return {"csv": f"{name}.json"}

    def _player(self, player: Any) -> Any:
        if not isinstance(player, Mapping):
            return player
        return {key: self._objective(value) if key in ("maximize", "minimize") else value for key, value in player.items()}

    def _objective(self, objective: Any) -> Any:
        if callable(objective):
            return {"program": self._name_of(objective)}
        if isinstance(objective, Mapping) and callable(objective.get("program")):
            return {**objective, "program": self._name_of(objective["program"])}
        return objective

    def _name_of(self, function: Callable[..., Any]) -> str:
        name = stem = re.sub(r"\W", "", getattr(function, "__name__", "")) or "function"
        while self.programs.setdefault(name, function) != function:
            name = f"{stem}-{len(self.programs) + 1}" if name == stem else f"{name}-"
        return name


def _document(sections: dict[str, Any]) -> str:
    top: list[str] = []
    below: list[str] = []
    for key, value in sections.items():
        if isinstance(value, dict):
            below += ["", f"[{_key(key)}]", *_pairs(value)]
        elif isinstance(value, list) and value and all(isinstance(item, dict) for item in value):
            below += [line for item in value for line in ("", f"[[{_key(key)}]]", *_pairs(item))]
        else:
            top += _pairs({key: value})
    return "\n".join([*top, *below, ""])


def _pairs(table: dict[str, Any]) -> list[str]:
    return [f"{_key(key)} = {_value(value, key)}" for key, value in table.items() if value is not None]


def _key(key: Any) -> str:
    return str(key) if re.fullmatch(r"[A-Za-z0-9_-]+", str(key)) else _value(str(key), key)


def _value(value: Any, key: str) -> str:
    if value is None:
        raise BadInputError(f"The game's '{key}' has a missing value.")
    if isinstance(value, dict):
        return f"{{ {', '.join(_pairs(value))} }}"
    if isinstance(value, list):
        return f"[{', '.join(_value(item, key) for item in value)}]"

    # TOML spells these as JSON does, but for inf, nan and one control character.
    return repr(value) if isinstance(value, float) else json.dumps(value, ensure_ascii=False).replace("\x7f", "\\u007f")
