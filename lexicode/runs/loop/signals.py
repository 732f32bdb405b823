"""Putting off Ctrl-C and SIGTERM until a run can be saved."""

import signal
import threading
from types import FrameType

from lexicode.base.interruption import interrupt, may_stop_compiler

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM)


class CompilationInterrupted(BaseException):
    """Raised when a stop signal arrives while a kernel is being compiled.

    Compiling takes seconds, and the signal need not wait for it: an engine's state is valid whenever it
    calls a kernel, so the run can be saved.
    """


class DeferredSignals:
    """Within a `with` block on the main thread, a stop signal is only noted in `received`."""

    def __init__(self) -> None:
        self.received: int | None = None

    def _note(self, number: int, _: FrameType | None) -> None:
        first, self.received = self.received is None, self.received or number
        if first and may_stop_compiler():
            interrupt(CompilationInterrupted())

    def __enter__(self) -> "DeferredSignals":
        on_main = threading.current_thread() is threading.main_thread()
        self._before = {number: signal.signal(number, self._note) for number in STOP_SIGNALS if on_main}
        return self

    def __exit__(self, *_: object) -> None:
        for number, handler in self._before.items():
            signal.signal(number, signal.SIG_DFL if handler is None else handler)
