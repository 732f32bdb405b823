"""Opening users' files, and turning their bytes into text. All text input comes through here."""

import codecs
import io
import os
import shutil
import tempfile
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from typing import BinaryIO, TextIO

from lexicode.base.errors import InputError
from lexicode.storage.output import PathLike

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),  # before UTF-16, whose mark it starts with
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


@contextmanager
def open_input(path: PathLike) -> Iterator[BinaryIO]:
    """A file that can be read more than once; a pipe is copied first."""
    with ExitStack() as stack:
        try:
            file: BinaryIO = stack.enter_context(open(os.fspath(path), "rb"))
            if not file.seekable():
                copy = stack.enter_context(tempfile.TemporaryFile())
                shutil.copyfileobj(file, copy)
                file = copy
        except OSError as error:
            raise InputError(f"cannot read {os.fspath(path)}: {error.strerror}") from None
        yield file


def _encoding(start: bytes) -> str:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if 2 * high_bytes.count(0) > len(high_bytes):
            return encoding
    return "utf-8-sig"


@contextmanager
def as_text(file: BinaryIO) -> Iterator[TextIO]:
    """The file from its start, with any line ending.

    Bytes of a legacy code page become U+FFFD. That is harmless in a comment, and refused in data.
    """
    file.seek(0)
    encoding = _encoding(file.read(256))
    file.seek(0)
    text = io.TextIOWrapper(file, encoding, errors="replace")
    try:
        yield text
    finally:
        text.detach()
