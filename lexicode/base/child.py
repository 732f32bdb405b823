"""Calling a function in a process of its own, for a library that is deaf to Ctrl-C and to time limits.

The function's first argument is `send`, which passes a message to the parent. Its module should be quick to
import. The parent can end it at any moment, and on Linux it also ends if the parent is killed.
"""

import fcntl
import os
import pickle
import queue
import signal
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from lexicode.base.errors import InputError

Send = Callable[[Any], None]
_START = "import sys; sys.path[:] = sys.argv[1:]; from lexicode.base.child import serve; serve()"


class ChildError(InputError):
    """The child failed, or was ended from outside."""


class Child:
    def __init__(self, name: str, function: Callable[..., None], *arguments: Any) -> None:
        """`name` is the library's, for error messages."""
        self._name, self._messages = name, queue.SimpleQueue[Any]()
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, *map(str, sys.path)],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            start_new_session=True,  # Ctrl-C is for the parent to answer
            env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},
        )
        self._talker = threading.Thread(target=self._talk, args=[(function, arguments)], daemon=True)
        self._talker.start()

    def _talk(self, call: tuple[Any, ...]) -> None:
        process = self._process
        assert process.stdin and process.stdout
        with suppress(OSError, EOFError, pickle.UnpicklingError):
            pickle.dump(call, process.stdin, pickle.HIGHEST_PROTOCOL)
            process.stdin.flush()
            while True:
                self._messages.put(pickle.load(process.stdout))
        status = process.wait()
        how = f"was killed by signal {-status}, perhaps for lack of memory" if status < 0 else "ended early"
        self._messages.put(ChildError(how))

    def receive(self, patience_seconds: float) -> Any:
        """The next message, or None if none comes so soon."""
        try:
            message = self._messages.get(timeout=max(patience_seconds, 0))
        except queue.Empty:
            return None
        if isinstance(message, ChildError):
            raise ChildError(f"{self._name} {message}")
        return message

    @property
    def is_running(self) -> bool:
        return self._talker.is_alive()

    def close(self) -> None:
        self._process.kill()
        self._talker.join()
        with suppress(OSError), self._process:  # which closes the pipes
            pass


def _end_with_parent() -> None:
    """When the parent's end of the input closes, the system sends SIGIO. A thread could not watch for that,
    since a library may hold the interpreter's lock."""
    signal.signal(signal.SIGIO, signal.SIG_DFL)
    fcntl.fcntl(0, fcntl.F_SETOWN, os.getpid())
    fcntl.fcntl(0, fcntl.F_SETFL, fcntl.fcntl(0, fcntl.F_GETFL) | os.O_ASYNC)


def serve() -> None:
    """The child's main program. Whatever the library prints is thrown away."""
    channel = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def send(message: Any) -> None:
        pickle.dump(message, channel, pickle.HIGHEST_PROTOCOL)
        channel.flush()

    try:
        function, arguments = pickle.load(sys.stdin.buffer)
        _end_with_parent()
        function(send, *arguments)
    except MemoryError:
        send(ChildError("ran out of memory"))
    except Exception as error:
        send(ChildError(f"failed: {error}"))
