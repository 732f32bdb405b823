"""Passing a run's code through the verifier, and noting that in its file."""

import dataclasses

from lexicode.base.errors import InputError
from lexicode.codes.verifier.check import check
from lexicode.storage.code import Code, contents
from lexicode.storage.exchange import HDF5, write_words
from lexicode.storage.output import Output


def verified(code: Code, output: Output | None, threads: int) -> Code:
    """The code, marked as verified. One that fails is never reported."""
    words, record = contents(code)
    if record.verified:
        return code
    if violation := check(words, threads=threads).violation:
        raise InputError(f"the verifier refused the code, which is a fault in lexicode: {violation}")
    record = dataclasses.replace(record, verified=True)
    if output:
        write_words(output, HDF5, words, record, overwrite=True)
    return Code(words, record)
