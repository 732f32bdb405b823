"""How kernels are compiled and cached.

Kernels allocate nothing and are compiled without Numba's runtime, which keeps reference counting out
of their loops. Their callers own every buffer. They release the GIL, so plain threads run them in parallel.
"""

import fcntl
import functools
import logging
import re
import time
import zlib
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import Any, BinaryIO, TypeVar

import numba
import numpy as np
from numba.core import event
from numba.core.caching import FunctionCache
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from numba.extending import register_jitable

from lexicode.base.compiler import HelperCompiler
from lexicode.base.interruption import compiler_step

Function = TypeVar("Function", bound=Callable[..., Any])

# Numba checks every signed array index for a negative value. Inner loops avoid that with `a[unsigned(i)]`.
# Use it for indexing only: arithmetic on a signed and an unsigned number silently changes type.
unsigned: Any = np.uint64
signed: Any = np.int64  # also keeps a constant or a narrow integer from compiling a callee once more

_OPTIONS = {"_nrt": False, "error_model": "numpy", "no_cfunc_wrapper": True}
_LONGEST_WAIT, _PAUSE = 60, 0.02  # seconds, for a kernel that another process is compiling
_ROOT = Path(__file__).parents[2]


@functools.cache
def _fingerprint(module: str) -> int:
    """A checksum of a module's source and of all that it imports from this package."""
    try:
        source = _ROOT.joinpath(*module.split(".")).with_suffix(".py").read_bytes()
    except OSError:
        return 0
    imported = re.findall(rb"^from (lexicode\.[\w.]+) import", source, re.MULTILINE)
    return zlib.crc32(source + str([_fingerprint(name.decode()) for name in imported]).encode())


class _Cache(FunctionCache):
    """What `cache=True` installs, but quicker to start, and never the reason that a run fails.

    Processes that share it compile each kernel once: the first takes a lock, and the others wait.
    """

    _lock: BinaryIO | None = None

    def _load(self, signature: Any, context: Any) -> Any:
        # The base class first imports every function that Numba can compile, which takes half a second.
        # Finished machine code needs only the runtime's symbols.
        try:
            rtsys.initialize(context)
            found = self._load_overload(signature, context)
            # Two processes that save at once can file one's code under the other's signature.
            return found if found and tuple(found.signature.args) == tuple(signature) else None
        except Exception:  # a damaged cache is a miss
            return None

    def _wait_for_lock(self) -> None:
        """Its holder is compiling this kernel. Without a lock, or if that one seems stuck, we do so too."""
        with suppress(OSError):
            self._lock = Path(self._cache_file._index_path).with_suffix(".lock").open("ab")
            deadline = time.monotonic() + _LONGEST_WAIT
            while time.monotonic() < deadline:
                with suppress(BlockingIOError):
                    return fcntl.flock(self._lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
                _watch.wait()

    def load_overload(self, signature: Any, context: Any) -> Any:
        if found := self._load(signature, context):
            return found
        self._wait_for_lock()
        return self._load(signature, context)

    def unlock(self) -> None:
        if self._lock:
            self._lock.close()
        self._lock = None

    def has_any(self, codegen: Any) -> bool:
        """For this processor."""
        with suppress(Exception):
            return any(key[1] == codegen.magic_tuple() for key in self._cache_file._load_index())
        return False

    def save_overload(self, signature: Any, data: Any) -> None:
        with suppress(Exception):  # such as a full disk
            try:
                super().save_overload(signature, data)
            except Exception:  # saving reads the index first, so a damaged one has to be emptied
                self.flush()
                super().save_overload(signature, data)


def kernel(function: Function) -> Function:
    """Compile a function that Python calls, and cache it on disk if any cache folder is writable."""
    # Numba notices edits to a function's own file only. It names cache files after the function,
    # so a name that holds the fingerprint also notices edits to the helpers compiled into it.
    function.__qualname__ += f"_{_fingerprint(function.__module__):08x}"
    compiled = numba.njit(nogil=True, **_OPTIONS)(function)
    try:
        compiled._cache = cache = _Cache(function)
    except RuntimeError:  # no folder is writable
        return compiled
    load_or_compile = compiled.compile

    def compile_and_unlock(signature: Any) -> Any:
        with global_compiler_lock:
            try:
                return load_or_compile(signature)
            finally:
                cache.unlock()

    compiled.compile = compile_and_unlock
    return compiled


def awaits_cache(compiled: Any) -> bool:
    """Whether a kernel has still to be compiled, and the cache could then hold it."""
    cache = getattr(compiled, "_cache", None)
    return (
        isinstance(cache, _Cache)
        and not compiled.overloads
        and not cache.has_any(compiled.targetctx.codegen())
    )


def inline(function: Function) -> Function:
    """Compile a small function into each kernel that calls it."""
    return register_jitable(forceinline=True, pipeline_class=HelperCompiler, **_OPTIONS)(function)


def subroutine(function: Function) -> Function:
    """Compile a larger function that kernels call. Not inlining it saves compile time."""
    return register_jitable(pipeline_class=HelperCompiler, **_OPTIONS)(function)


class _CompileWatch(event.Listener):
    """Listens to Numba's compiler. It logs once that it is at work, times it, and lets a signal stop it."""

    said = False
    seconds = began = 0.0  # of compiling so far, and the start of the outermost function in hand
    depth = 0  # one thread compiles at a time

    def on_start(self, started: Any) -> None:
        is_function = started.kind == "numba:compile"
        if (
            is_function
            and not self.said
            and started.data["dispatcher"].py_func.__module__.startswith("lexicode.")
        ):
            self.said = True
            logging.getLogger("lexicode").info("compiling kernels; later runs use the cache, if writable")
        if is_function:
            self.began = self.began if self.depth else time.monotonic()
            self.depth += 1
        compiler_step(int(is_function))

    def wait(self) -> None:
        """A moment, for another process's compiler."""
        began = time.monotonic()
        time.sleep(_PAUSE)
        self.seconds += 0 if self.depth else time.monotonic() - began
        compiler_step(0)

    def on_end(self, ended: Any) -> None:
        if ended.kind == "numba:compile":
            self.depth -= 1
            self.seconds += 0 if self.depth else time.monotonic() - self.began
            compiler_step(-1)


event.register("numba:compile", _watch := _CompileWatch())
event.register("numba:run_pass", _watch)


def compiling_seconds() -> float:
    """How long this process has spent compiling."""
    return _watch.seconds
