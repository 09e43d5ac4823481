"""A child process that solves one design at a time, so that a crash costs that design and no other.

The standard pools do not serve here: one dead process breaks the whole pool without saying which task killed
it, their children outlive a killed parent, and they import the caller's script again.
"""

from __future__ import annotations

import gc
import hashlib
import json
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import IO, Any

from shaftfe.errors import SolveError

_THREAD_COUNTS = ("OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS")
_START = f"import json, sys; sys.path[:] = json.loads(sys.argv[1]); from {__name__} import serve; serve()"
_CALLS_A_PROCESS = 1000
"""Then it is replaced, so that whatever its libraries hold on to cannot add up."""

_GONE = (EOFError, OSError, ValueError, pickle.UnpicklingError)


@dataclass(frozen=True)
class Parcel:
    """A function of one argument, pickled once, with all that it needs."""

    content: bytes
    name: str

    @classmethod
    def of(cls, function: Callable[[Any], Any]) -> Parcel:
        content = pickle.dumps(function)
        return cls(content, hashlib.sha256(content).hexdigest())


@dataclass(frozen=True)
class Crash:
    """What a call gives in place of a result when it killed its process."""

    reason: str


class Worker:
    """One child process with one BLAS thread. It starts when first needed, and again after it dies."""

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None
        self._holds: str | None = None
        self._calls = 0
        self._closed = False
        self._lock = threading.Lock()

    def call(self, parcel: Parcel, argument: Any) -> Any:
        """The function's result, or a `Crash`. The first death is forgiven: its cause may lie elsewhere."""
        result = self._attempt(parcel, argument)
        return self._attempt(parcel, argument) if isinstance(result, Crash) else result

    def close(self) -> None:
        """Ends the process for good, also in the middle of a call from another thread."""
        with self._lock:
            self._closed = True
            process = self._process
        if process:
            self._bury(process, grace=0)

    def _attempt(self, parcel: Parcel, argument: Any) -> Any:
        if self._process and self._calls >= _CALLS_A_PROCESS:
            self._bury(self._process, grace=0)
        process = self._process or self._ready_process()
        self._calls += 1
        try:
            failed, value = _ask(process, (None if self._holds == parcel.name else parcel.content, argument))
        except _GONE:
            return Crash(f"Its worker process {self._bury(process)}.")
        self._holds = None if failed else parcel.name
        if failed:
            raise SolveError(f"A worker process could not do its task: {value}")
        return value

    def _ready_process(self) -> subprocess.Popen[bytes]:
        """A new process that has said hello. One that cannot get so far is no fault of a design."""
        for _ in range(2):
            process = self._start()
            try:
                assert process.stdout
                pickle.load(process.stdout)
                return process
            except _GONE:
                end = self._bury(process)
        raise SolveError(f"A worker process {end} before it could start work.")

    def _start(self) -> subprocess.Popen[bytes]:
        with self._lock:
            if self._closed:
                raise SolveError("The study was stopped.")
            try:
                self._process = process = subprocess.Popen(
                    [sys.executable, "-P", "-c", _START, json.dumps([str(path) for path in sys.path])],
                    stdin=subprocess.PIPE,
                    stdout=subprocess.PIPE,
                    env=os.environ | dict.fromkeys(_THREAD_COUNTS, "1"),
                    start_new_session=True,  # Ctrl-C is for the parent alone.
                )
            except OSError as error:
                raise SolveError(f"Cannot start a worker process: {error}. Ask for fewer workers.") from error
        return process

    def _bury(self, process: subprocess.Popen[bytes], grace: float = 5) -> str:
        """Makes sure that the process has ended, and says how it did."""
        with suppress(subprocess.TimeoutExpired):
            process.wait(grace)
        process.kill()
        code = process.wait()
        for pipe in (process.stdin, process.stdout):
            with suppress(OSError):
                pipe and pipe.close()
        self._process = self._holds = None
        self._calls = 0
        if code >= 0:
            return f"ended with exit code {code}"
        hint = ", perhaps for lack of memory" if -code == signal.SIGKILL else ""
        return f"was ended by signal {-code} ({signal.strsignal(-code)}){hint}"


def _ask(process: subprocess.Popen[bytes], message: Any) -> Any:
    assert process.stdin and process.stdout
    _send(process.stdin, message)
    return pickle.load(process.stdout)


def _send(pipe: IO[bytes], message: Any) -> None:
    pipe.write(pickle.dumps(message))
    pipe.flush()


def serve() -> None:
    """The child's side: answers each request on standard input, until the parent goes away."""
    requests, answers = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    os.dup2(os.open(os.devnull, os.O_WRONLY), 1)  # What a library prints must not get among the answers.
    waiting: queue.SimpleQueue[Any] = queue.SimpleQueue()
    threading.Thread(target=_listen, args=(requests, waiting), daemon=True).start()
    function: Any = None
    answer: Any = "ready"
    while True:
        try:
            _send(answers, answer)
        except OSError:
            os._exit(0)
        content, argument = waiting.get()
        try:
            function = function if content is None else pickle.loads(content)
            answer = False, function(argument)
        except Exception as error:
            answer = True, f"{type(error).__name__}: {error}"
        # A model's matrices sit in reference cycles. With the modules frozen, collecting them is cheap.
        gc.collect()
        if content is not None:
            gc.freeze()


def _listen(requests: IO[bytes], waiting: queue.SimpleQueue[Any]) -> None:
    """Reads in a thread of its own, so that the end of the input ends the process even during a solve."""
    try:
        while True:
            waiting.put(pickle.load(requests))
    finally:
        os._exit(0)
