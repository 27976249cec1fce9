from __future__ import annotations

import sys
import warnings
from types import FrameType


class CboError(Exception):
    """Any reason why there is no result. A game without an equilibrium is a result, with the status "not-found"."""

    run: str | None = None
    """The stored run, if one was started."""


class BadInputError(CboError, ValueError):
    """A mistake in the game, its data or a keyword. Nothing was started or stored."""


class RunFailedError(CboError, RuntimeError):
    """The run failed, or was stopped from outside."""


class FunctionError(RunFailedError):
    """One of your functions failed. What it raised is the `__cause__`, with its traceback."""


class CboWarning(UserWarning):
    """Something that is allowed, but unlikely to be what you meant."""


def warn(message: str) -> None:
    """Warns at the line of the user's that called this package."""
    frame: FrameType | None = sys._getframe()
    level = 1
    while frame is not None and frame.f_globals.get("__package__") == __package__:
        frame, level = frame.f_back, level + 1
    warnings.warn(message, CboWarning, stacklevel=level)
