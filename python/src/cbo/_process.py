"""One conversation with `cbo pipe`, whose protocol is in docs/python.md."""
from __future__ import annotations

import json
import os
import queue
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Mapping
from contextlib import suppress
from functools import partial
from typing import IO, TYPE_CHECKING, Any

from ._errors import CboError, RunFailedError
from ._functions import Function
from ._progress import Display
from ._results import Progress

if TYPE_CHECKING:
    from concurrent.futures import Executor, Future

# On Windows, Ctrl-C is noticed only between waits.
_WAIT_SECONDS = 0.1

# A stored run survives being killed, so a stop need not be waited for long.
_STOP_SECONDS = 10

_KEPT_LINES = 40


def executable() -> str:
    """The path of the program: the one that came with this package, unless the variable CBO_EXECUTABLE names another."""
    own = os.path.join(os.path.dirname(os.path.abspath(__file__)), "bin", "cbo.exe" if sys.platform == "win32" else "cbo")
    return os.environ.get("CBO_EXECUTABLE") or own


class Conversation:
    """Functions, warnings and progress all run on the calling thread. Another thread only reads."""

    def __init__(
        self, functions: Mapping[str, Callable[..., Any]], executor: Executor | None, display: Display,
        warn: Callable[[str], None],
    ) -> None:
        self.run: str | None = None
        self._warn = warn
        self._functions = {name: Function(name, function) for name, function in functions.items()}
        self._executor = executor
        self._display = display
        self._steps: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._progress: deque[Progress] = deque(maxlen=1)
        self._other_lines: deque[str] = deque(maxlen=_KEPT_LINES)
        self._futures: set[Future[Any]] = set()

    def hold(self, request: Mapping[str, Any], folder: str, environment: Mapping[str, str]) -> dict[str, Any] | list[Any]:
        """The command's JSON document. However this ends, the process has ended too."""
        with tempfile.TemporaryFile() as output:
            process = _start(output, folder, environment)
            assert process.stdin is not None
            self._input = process.stdin
            reader = threading.Thread(target=self._read, args=[process.stderr], name="cbo", daemon=True)
            try:
                reader.start()
                self._send(request)
                self._serve()
            finally:
                self._stop(process)
                self._display.clear()
                if reader.ident is not None:
                    reader.join(_STOP_SECONDS)

            output.seek(0)
            try:
                document: dict[str, Any] | list[Any] = json.load(output)
            except ValueError:
                last_words = "".join(self._other_lines)
                raise RunFailedError(f"cbo ended with code {process.returncode} and no result.\n{last_words}".strip()) from None
            return document

    def _read(self, lines: IO[bytes]) -> None:
        try:
            with lines:
                for line in lines:
                    self._take(line)
        finally:
            self._steps.put(None)

    def _take(self, line: bytes) -> None:
        try:
            event = json.loads(line)
            kind = event.pop("event")
        except (ValueError, KeyError, TypeError, AttributeError):
            self._other_lines.append(line.decode(errors="replace"))
            return

        if kind == "run":
            self.run = event["run"]
        elif kind == "progress":
            self._progress.append(Progress(event))
        elif kind == "question":
            self._steps.put(partial(self._answer, event))
        elif kind == "message" and event["text"].startswith("warning: "):
            self._steps.put(partial(self._warn, event["text"].removeprefix("warning: ")))

    def _serve(self) -> None:
        while True:
            self._show_progress()
            try:
                step = self._steps.get(timeout=_WAIT_SECONDS)
            except queue.Empty:
                continue
            if step is None:
                return
            step()

    def _show_progress(self) -> None:
        if self._progress:
            self._display.show(self._progress.pop())

    def _answer(self, event: dict[str, Any]) -> None:
        calls = self._functions[event["program"]].calls(event["question"])
        if self._executor is None:
            self._reply(event, list(calls))
            return

        futures = [self._executor.submit(call) for call in calls]
        self._futures.update(futures)
        left = set(futures)

        def finish(future: Future[Any], position: int) -> None:
            self._futures.discard(future)
            left.discard(future)

            # A failure is raised at once, and not after the rest of its batch.
            self._values(event, position, future.result)
            if not left:
                self._reply(event, [each.result for each in futures])

        def enqueue(position: int, future: Future[Any]) -> None:
            self._steps.put(partial(finish, future, position))

        for position, future in enumerate(futures):
            future.add_done_callback(partial(enqueue, position))

    def _reply(self, event: dict[str, Any], outcomes: list[Callable[[], Any]]) -> None:
        values: list[float | None] = []
        for position, outcome in enumerate(outcomes):
            values += self._values(event, position, outcome)
            self._show_progress()
        self._send({"id": event["id"], "values": values})

    def _values(self, event: dict[str, Any], position: int, outcome: Callable[[], Any]) -> list[float | None]:
        return self._functions[event["program"]].values(event["question"], event["width"], position, outcome)

    def _send(self, message: Mapping[str, Any]) -> None:
        # If the program has ended, its output says why.
        with suppress(OSError):
            self._input.write(json.dumps(message).encode() + b"\n")
            self._input.flush()

    def _stop(self, process: subprocess.Popen[bytes]) -> None:
        try:
            for future in self._futures:
                future.cancel()

            # Closing is not enough, since a process that a function has forked holds the pipe open too.
            self._send({"stop": True})
            with suppress(OSError):
                self._input.close()
            _wait(process)
        finally:
            process.kill()
            process.wait()


def _wait(process: subprocess.Popen[bytes]) -> None:
    """Popen's own time limit polls, which would add up to 50 ms to every command."""
    killer = threading.Timer(_STOP_SECONDS, process.kill)
    killer.daemon = True
    killer.start()
    try:
        process.wait()
    finally:
        killer.cancel()


def _start(output: IO[bytes], folder: str, environment: Mapping[str, str]) -> subprocess.Popen[bytes]:
    # Ctrl-C must reach Python alone, which passes it on. A function may catch it, and a debugger may use it.
    flags = 0
    if sys.platform == "win32":
        flags = subprocess.CREATE_NEW_PROCESS_GROUP | subprocess.CREATE_NO_WINDOW
    try:
        return subprocess.Popen(
            [executable(), "pipe"], stdin=subprocess.PIPE, stdout=output, stderr=subprocess.PIPE, cwd=folder, env=environment,
            start_new_session=True, creationflags=flags,
        )
    except OSError as error:
        raise CboError(f"The program can't be started: {error}. Install cbo with pip, or set CBO_EXECUTABLE.") from error
