"""Files for HDF5 that never raise. Each keeps its first error, for the caller to raise later.

HDF5 cannot close a file cleanly once an exception has passed through it. It may crash as the process exits.
"""

import os
from contextlib import suppress
from typing import Any, BinaryIO

_BYTES_PER_FLUSH = 2**26


class UnfailingReader:
    """A read that fails gives zeros, so nothing that was read may be used before `raise_any_error`."""

    def __init__(self, file: BinaryIO) -> None:
        self._file: Any = file
        self._at, self.length = 0, file.seek(0, os.SEEK_END)
        self._error: BaseException | None = None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self.length)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def readinto(self, buffer: Any) -> int:
        view, count = memoryview(buffer).cast("B"), 0
        try:
            if self._at < self.length and not self._error:
                self._file.seek(self._at)
                count = self._file.readinto(view)
        except BaseException as error:  # also a signal's
            self._error = error.with_traceback(None)  # the frames would keep HDF5's objects alive
        view[count:] = bytes(len(view) - count)
        self._at += len(view)
        return len(view)

    def read(self, count: int) -> bytes:
        self.readinto(buffer := bytearray(count))
        return bytes(buffer)

    def raise_any_error(self) -> None:
        if self._error:
            raise self._error from None


class UnfailingWriter:
    def __init__(self, file: BinaryIO) -> None:
        self._descriptor, self._at, self._end = file.fileno(), 0, 0
        self._unflushed = 0
        self.error: OSError | None = None

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._at = offset + (0, self._at, self._end)[whence]
        return self._at

    def tell(self) -> int:
        return self._at

    def read(self, count: int) -> bytes:
        return os.pread(self._descriptor, count, self._at)

    def write(self, data: Any) -> int:
        rest = memoryview(data)
        self._at += len(rest)
        self._end = max(self._end, self._at)
        try:
            while rest and not self.error:
                rest = rest[os.pwrite(self._descriptor, rest, self._at - len(rest)) :]
            self._unflushed += len(data)
            if self._unflushed >= _BYTES_PER_FLUSH:
                self._release_cache()
        except OSError as error:
            self.error = error
        return len(data)

    def _release_cache(self) -> None:
        """Start writing to the disk, and free the pages that are written. Reusing them is faster."""
        self._unflushed = 0
        if hasattr(os, "posix_fadvise"):
            with suppress(OSError):
                os.posix_fadvise(self._descriptor, 0, 0, os.POSIX_FADV_DONTNEED)

    def truncate(self, size: int) -> None:
        self._end = size
        try:
            os.ftruncate(self._descriptor, size)
        except OSError as error:
            self.error = self.error or error

    def flush(self) -> None:
        """Nothing is buffered."""
