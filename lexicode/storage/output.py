"""Writing a file so that a crash at any instant leaves either the old one or the new one."""

import errno
import fcntl
import filecmp
import logging
import os
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from lexicode.base.errors import InputError

PathLike = str | os.PathLike[str]


class WriteError(InputError):
    """A write failed. What was at the path before is still there."""


class InUseError(InputError):
    """Another process is writing the same path."""


class Output:
    """The sole right to write one path, for the length of a `with` block.

    The lock is on a file beside it, because the path itself is replaced at every save. The system drops
    the lock when its process dies. The temporary file has a fixed name, so kills leave at most one.
    """

    def __init__(self, path: PathLike) -> None:
        self.name = os.fspath(path)
        self.path = Path(os.path.realpath(path))
        self._lock_path = self.path.parent / f".{self.path.name}.lock"
        self._temporary = self.path.parent / f".{self.path.name}.tmp"

    def __enter__(self) -> "Output":
        try:
            if self.path.exists() and not self.path.is_file():
                raise WriteError(f"cannot write {self.name}: it is not a regular file")
            self._lock = self._take_lock()
            self._temporary.unlink(missing_ok=True)
        except OSError as error:
            raise WriteError(f"cannot write {self.name}: {error.strerror}") from None
        return self

    def __exit__(self, *_: object) -> None:
        with suppress(OSError):
            self._lock_path.unlink()
        os.close(self._lock)

    def _take_lock(self) -> int:
        while True:
            lock = os.open(self._lock_path, os.O_RDWR | os.O_CREAT | os.O_NOFOLLOW, 0o666)
            try:
                fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            except OSError as error:
                if error.errno in (errno.EAGAIN, errno.EACCES):
                    os.close(lock)
                    raise InUseError(f"{self.name} is in use by another lexicode process") from None
                logging.getLogger("lexicode").warning(
                    f"{self.name} cannot be locked here; run one process on it"
                )
            with suppress(FileNotFoundError):  # the last holder may have removed the file that we locked
                if os.path.samestat(os.fstat(lock), self._lock_path.stat()):
                    return lock
            os.close(lock)

    @property
    def occupied(self) -> bool:
        """Whether the path holds anything that could be lost."""
        return self.path.exists() and self.path.stat().st_size > 0

    @contextmanager
    def writing(self, overwrite: bool) -> Iterator[BinaryIO]:
        """A file that replaces the path once it is whole and on disk. Equal content is no overwriting."""
        try:
            with self._temporary.open("x+b") as file:
                yield file
                file.flush()
                os.fsync(file.fileno())
            if not overwrite and self.occupied and not filecmp.cmp(self._temporary, self.path, shallow=False):
                raise InputError(f"{self.name} exists; choose another name, or overwrite it with --force")
            with suppress(OSError):
                self._temporary.chmod(self.path.stat().st_mode)
            self._temporary.replace(self.path)
            self._sync_folder()
        except OSError as error:
            raise WriteError(f"cannot write {self.name}: {error.strerror or error}") from None
        finally:
            with suppress(OSError):
                self._temporary.unlink()

    def _sync_folder(self) -> None:
        with suppress(OSError):  # some file systems cannot
            folder = os.open(self.path.parent, os.O_RDONLY)
            try:
                os.fsync(folder)
            finally:
                os.close(folder)
