"""Answers the program's questions with the user's functions."""
from __future__ import annotations

import inspect
import math
from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from ._data import is_list
from ._errors import FunctionError, warn

_MOST_SHOWN_CHARACTERS = 300


class Function:
    """A function that stands in for a program."""

    def __init__(self, name: str, function: Callable[..., Any]) -> None:
        self._name = name
        self._function = function
        self._players: set[str] = set()
        try:
            self._takes_player = "player" in inspect.signature(function).parameters
        except (TypeError, ValueError):
            self._takes_player = False

    def calls(self, question: dict[str, Any]) -> list[partial[Any]]:
        """One for each profile or move. An executor can send them to other processes, if the function can be pickled."""
        keywords = {"player": question["player"]} if self._takes_player and "player" in question else {}
        profiles = _profiles(question)
        samples = [[sample] for sample in question["samples"]] if "samples" in question else [[]] * len(profiles)
        return [
            partial(self._function, profile, dict(question["parameters"]), *sample, **keywords)
            for profile, sample in zip(profiles, samples)
        ]

    def values(self, question: dict[str, Any], width: int, position: int, outcome: Callable[[], Any]) -> list[float | None]:
        """The objectives that one of the calls gives, with None where one is undefined."""
        try:
            returned = outcome()
        except Exception as error:
            raise self._failure(question, position, f"raised {type(error).__name__}: {error}") from error

        player = question.get("player")
        if player is not None and isinstance(returned, Mapping) and player in returned:
            returned = returned[player]
        elif player is not None and not self._takes_player and player not in self._players:
            self._meet(player)
        values = _numbers(returned, width)
        if values is None:
            wanted = "a number" if player is not None else f"a list of {width}, with the objective of each player who names it"
            raise self._failure(question, position, f"returned {_brief(returned)}, and must return {wanted}")
        return values

    def _meet(self, player: str) -> None:
        self._players.add(player)
        if len(self._players) == 2:
            warn(
                f"The function '{self._name}' gives {' and '.join(sorted(self._players))} the same objective. If they should "
                "differ, give it an argument named player, or return all objectives and add joint = true."
            )

    def _failure(self, question: dict[str, Any], position: int, what: str) -> FunctionError:
        sample = f", with the sample {question['samples'][position]}" if "samples" in question else ""
        profile = _brief(_profiles(question)[position])
        return FunctionError(f"The function '{self._name}' {what}\nThe profile was {profile}{sample}.")


def _profiles(question: dict[str, Any]) -> list[dict[str, float]]:
    """With the variables in the game's order, and as floats even where JSON has no decimal point."""
    if "profiles" in question:
        return [_floats(profile) for profile in question["profiles"]]
    rivals, offset = list(_floats(question["rivals"]).items()), question["offset"]
    before, after = dict(rivals[:offset]), dict(rivals[offset:])
    return [{**before, **_floats(move), **after} for move in question["moves"]]


def _floats(values: dict[str, float]) -> dict[str, float]:
    return {name: float(value) for name, value in values.items()}


def _numbers(returned: Any, width: int) -> list[float | None] | None:
    if returned is None:
        return [None] * width
    items = [returned] if isinstance(returned, float) or not is_list(returned) else list(returned)
    if len(items) != width or any(isinstance(item, complex) for item in items):
        return None
    try:
        return [None if item is None or not math.isfinite(item) else float(item) for item in items]
    except (TypeError, ValueError, OverflowError):
        return None


def _brief(value: Any) -> str:
    text = repr(value)
    return text if len(text) <= _MOST_SHOWN_CHARACTERS else f"{text[:_MOST_SHOWN_CHARACTERS]}..."
