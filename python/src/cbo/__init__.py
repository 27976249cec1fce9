"""Finds global Nash equilibria of games, by running the program cbo, which comes with this package.

    result = cbo.solve("market.toml", set={"cap": 9e4}, tables={"plants": frame}, seed=7)
    result.status, result.profile["q[1]"], result.outputs, result.strategies
"""
from ._api import cancel, delete, result, resume, runs, solve, status, sweep, verify
from ._errors import BadInputError, CboError, CboWarning, FunctionError, RunFailedError
from ._process import executable
from ._results import Answer, Atom, Constraint, Player, Progress, Report, Result, Status

__all__ = [
    "Answer", "Atom", "BadInputError", "CboError", "CboWarning", "Constraint", "FunctionError", "Player", "Progress", "Report",
    "Result", "RunFailedError", "Status",
    "cancel", "delete", "executable", "result", "resume", "runs", "solve", "status", "sweep", "verify",
]


def __getattr__(name: str) -> str:
    # Looking the version up takes longer than importing all the rest.
    if name == "__version__":
        from importlib.metadata import version
        return version("cbo")
    raise AttributeError(f"module 'cbo' has no attribute '{name}'")
