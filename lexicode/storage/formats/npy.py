"""NumPy's .npy: one array of shape (words, k, n). It does not hold q or d."""

import io
import math
from collections.abc import Iterator
from typing import BinaryIO

import numpy as np
from numpy.lib import format as npy_format

from lexicode.algebra.field import as_matrices
from lexicode.base.errors import InputError
from lexicode.codes.words import Words
from lexicode.storage.formats.layout import Layout, Spool

MAGIC = b"\x93NUMPY"
_ENTRIES_PER_BATCH = 2**20


def write(words: Words) -> Iterator[bytes]:
    header, shape = io.BytesIO(), (len(words), words.space.k, words.space.n)
    npy_format.write_array_header_1_0(header, {"descr": "|u1", "fortran_order": False, "shape": shape})
    yield header.getvalue()
    for part in words.parts():
        yield words.reduced(part).tobytes()


def read(file: BinaryIO, layout: Layout, spool: Spool) -> Words:
    size = file.seek(0, io.SEEK_END)
    file.seek(0)
    try:
        old = npy_format.read_magic(file) == (1, 0)
        shape, fortran, dtype = (
            npy_format.read_array_header_1_0 if old else npy_format.read_array_header_2_0
        )(file)
    except Exception:  # a damaged header fails in many ways
        raise InputError("its .npy header is damaged") from None
    if dtype.kind not in "biuf" or len(shape) != 3:
        raise InputError(f"expected numbers in the shape (words, k, n), not {dtype} in the shape {shape}")
    if math.prod(shape) * dtype.itemsize != size - file.tell():
        raise InputError(f"it is truncated or damaged: its length does not fit the shape {shape}")
    count, k, n = shape
    layout.learn("k", k)
    layout.learn("n", n)
    q, step = layout.need("q"), count + 1 if fortran else _ENTRIES_PER_BATCH // (k * n + 1) + 1
    for start in range(0, count, step):
        words = min(step, count - start)
        entries = np.frombuffer(file.read(words * k * n * dtype.itemsize), dtype)
        spool.add(as_matrices(entries.reshape((words, k, n), order="F" if fortran else "C"), q).tobytes())
    return spool.words(layout, count)
