"""A command of the program, built from keywords."""
from __future__ import annotations

import copy
import os
import re
import tempfile
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Any, NamedTuple

from ._data import needs_table, plain, spelt, table_json
from ._errors import BadInputError, CboError, RunFailedError, warn
from ._game import ORIGIN, DictGame
from ._process import Conversation
from ._progress import display_for
from ._results import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor

_CALLER = "-"
_ERRORS = {"bad-input": BadInputError, "failed": RunFailedError, "interrupted": RunFailedError}


class Outcome(NamedTuple):
    document: Any
    files: dict[str, str]
    """The report and a sweep's cells, by their names, if the command saved them."""


class _File(NamedTuple):
    """An argument that ends with the path of a file, which exists only while the command runs."""

    prefix: str
    name: str
    content: bytes


class Command:
    """Holds a copy of all its input, so that it means the same if it is run again later."""

    def __init__(self, verb: str, flags: Mapping[str, Any]) -> None:
        self.flags = dict(flags)
        self._subject: list[str] = [verb]
        self._input: list[str | _File] = []
        self._game: DictGame | None = None
        self._programs: dict[str, Any] = dict(_mapping(self.flags.pop("programs", None), "programs"))
        self._progress: bool | Callable[[Progress], object] = self.flags.pop("progress", True)
        self._executor: Executor | None = self.flags.pop("executor", None)
        self._folder, self._environment = os.getcwd(), dict(os.environ)

    def add_run(self, run: str) -> Command:
        self._subject.append(str(run))
        return self

    def add_game(self, game: Any, values: Any, tables: Any) -> Command:
        values, tables = _mapping(values, "set"), _mapping(tables, "tables")
        if isinstance(game, Mapping):
            self._game = DictGame(game, tables, self._programs)
            tables = {name: table for name, table in self._game.tables.items() if name in tables or name not in values}
            self._programs = self._game.programs
            self._subject.append(ORIGIN)
        elif isinstance(game, (str, os.PathLike)):
            path = os.fspath(game)
            self._subject.append(os.path.join(os.curdir, path) if path.startswith("-") else path)
        else:
            raise BadInputError(f"A game is a path or a dict, and not a {type(game).__name__}.")

        for name, value in values.items():
            if needs_table(value):
                self.add_table("--table", name, value, prefix=f"{name}=")
            else:
                self.add("--set", f"{name}={spelt(value, f'set[{name!r}]')}")
        for name, table in tables.items():
            self.add_table("--table", name, table, prefix=f"{name}=")
        return self

    def add(self, flag: str, value: str) -> None:
        self._input += [flag, value]

    def add_table(self, flag: str, name: str, table: Any, prefix: str = "") -> None:
        if isinstance(table, (str, os.PathLike)):
            self.add(flag, f"{prefix}{os.fspath(table)}")
        else:
            self.add_file(flag, name, table_json(table, f"'{name}'"), prefix)

    def add_file(self, flag: str, name: str, content: bytes, prefix: str = "") -> None:
        self._input += [flag, _File(prefix, re.sub(r"\W", "_", name) + ".json", content)]

    def for_report(self, run: str | None) -> Command:
        """The command that draws this one's report. Without a stored run to read, that is this command again."""
        command = copy.copy(self)
        command._executor = None
        if run is not None:
            kept = ("store", "cluster", "token", "ca", "plugin", "program", "program_timeout")
            command.flags = {flag: value for flag, value in self.flags.items() if flag in kept}
            command._subject, command._input, command._game = ["report", run], [], None
        return command

    def run(self, wants_files: bool = False) -> Outcome:
        functions = {name: program for name, program in self._programs.items() if callable(program)}
        with tempfile.TemporaryDirectory(prefix="cbo-") as scratch:
            conversation = Conversation(
                functions, self._executor, display_for(self._progress), lambda text: warn(self._explain(text, scratch))
            )
            out = self.flags.get("out")
            if out is None and wants_files and not self.flags.get("detach"):
                out = os.path.join(scratch, "out")
            arguments = [*self._subject, "--json", *self._saved_input(scratch), *_words({**self.flags, "out": out})]
            for name, program in self._programs.items():
                arguments += ["--program", f"{name}={_CALLER if name in functions else _command_line(program)}"]
            try:
                request = {"arguments": arguments, "game": self._game and self._game.text}
                document = conversation.hold(request, self._folder, self._environment)
                if isinstance(document, dict) and document.get("status") in _ERRORS:
                    raise _ERRORS[document["status"]](self._explain(document["error"], scratch))
            except CboError as error:
                error.run = conversation.run
                raise
            except KeyboardInterrupt as interrupt:
                if conversation.run is not None:
                    interrupt.args = (self._how_to_resume(conversation.run),)
                raise

            if out is None:
                return Outcome(document, {})
            names = ["report.html", "cells.csv"] if "cells" in document else ["report.html"]
            return Outcome(document, {name: Path(self._folder, out, name).read_bytes().decode() for name in names})

    def _saved_input(self, scratch: str) -> list[str]:
        """Each file has a folder of its own, since two names may differ only in what a file system ignores."""
        words = []
        for position, word in enumerate(self._input):
            if isinstance(word, _File):
                path = Path(scratch, str(position), word.name)
                path.parent.mkdir()
                path.write_bytes(word.content)
                word = f"{word.prefix}{path}"
            words.append(word)
        return words

    def _explain(self, message: str, scratch: str) -> str:
        """The message without the places that the user has never seen."""
        message = re.sub(rf"{re.escape(scratch)}[\\/]\d+[\\/]", "", message)
        return self._game.explain(message) if self._game else message

    def _how_to_resume(self, run: str) -> str:
        needed = [flag for flag in ("store", "cluster", "token", "ca", "plugin") if self.flags.get(flag)]
        arguments = ", ".join([repr(run), *(f"{flag}=..." for flag in needed), *(["programs=..."] if self._programs else [])])
        on_cluster = self.flags.get("cluster") or (self._environment.get("CBO_CLUSTER") and not self.flags.get("store"))
        advice = f"cbo.resume({arguments}) goes on with the run."
        return f"{advice} The cluster keeps computing until cbo.cancel stops it." if on_cluster else advice


def _mapping(value: Any, keyword: str) -> Mapping[str, Any]:
    if value is None:
        return {}
    if not hasattr(value, "items") or hasattr(value, "columns"):
        raise BadInputError(f"{keyword} takes a dict with a name for each entry, and not a {type(value).__name__}.")
    return {str(name): item for name, item in value.items()}


def _words(flags: Mapping[str, Any]) -> list[str]:
    """time_limit=5 is --time-limit 5, lambda_=1 is --lambda 1, prove=True is --prove, and a list repeats its flag."""
    words = []
    for keyword, given in flags.items():
        flag, value = "--" + keyword.rstrip("_").replace("_", "-"), plain(given)
        if keyword == "verify":
            words += ["--no-verify"] if value is False else []
        elif value is True:
            words.append(flag)
        elif value is not None and value is not False:
            words += [word for item in (value if isinstance(value, list) else [value]) for word in (flag, spelt(item, keyword))]
    return words


def _command_line(program: Any) -> str:
    """A list of words is quoted as the program splits it, where quotes of one kind hold those of the other."""
    if isinstance(program, str):
        return program
    words = program if isinstance(program, (list, tuple)) else [program]
    return " ".join('"' + spelt(word, "A program's command").replace('"', "\"'\"'\"") + '"' for word in words)
