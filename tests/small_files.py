"""A few matrices, and ways to write them into a file and read that back."""

import json
from pathlib import Path

import numpy as np

import lexicode

A = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0]]
B = [[0, 0, 1, 0], [0, 0, 0, 1], [1, 1, 0, 0], [0, 1, 1, 0]]
U, V = [[1, 0, 0, 0], [0, 1, 1, 0]], [[0, 0, 1, 0], [0, 0, 0, 1]]


def rows(matrix, form="{}", entries=" ", between="\n"):
    return between.join(form.format(entries.join(map(str, row))) for row in matrix)


def flat(matrix):
    return np.ravel(matrix).tolist()


def julia(matrix):
    return f"[{rows(matrix, between='; ')}]"


def write(name, content):
    Path(name).write_text(content if isinstance(content, str) else json.dumps(content))
    return name


def read(content, **flags):
    return lexicode.load(write("code.dat", content), **flags)


def read_group(content, q=2, word=U, **flags):
    return read([word], q=q, orbits_of=write("group.dat", content), **flags)
