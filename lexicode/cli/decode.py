"""Give the subspace at an index, or at a range of indices.

START:STOP leaves STOP out, and either end may be missing.
Without an index, they are read from standard input.

examples:
  lexicode decode -q 2 -n 6 -k 3 --order extended 928 --show
  lexicode decode -q 2 -n 8 -k 4 1000:1010
"""

import json
import re
import sys
from argparse import ArgumentParser, Namespace
from collections.abc import Iterator
from typing import TYPE_CHECKING

from lexicode.base.errors import InputError, brief
from lexicode.cli import flags
from lexicode.cli.status import DONE

if TYPE_CHECKING:
    from lexicode.base.arrays import Matrices
    from lexicode.grassmannian.order import Order

_ENTRIES_PER_BATCH = 2**20


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("indices", nargs="*", metavar="INDEX", help="an index from 0, or START:STOP")
    flags.add_parameters(parser, "qnk", required=True)
    flags.add_order(parser)
    parser.add_argument("--show", action="store_true", help="draw each subspace in all its representations")
    flags.add_json(parser)


def _range(text: str, order: "Order") -> range:
    from lexicode.grassmannian.order import checked_index

    match = re.fullmatch(r"(-?[0-9]+)|(-?[0-9]*):(-?[0-9]*)", text.strip())
    if not match:
        raise InputError(f"expected an index or START:STOP, not {brief(text)}")
    start = int(match[1] or match[2] or 0)
    stop = start + 1 if match[1] else int(match[3] or order.space.size)
    checked_index(order.space, start)
    if stop < start:
        raise InputError(f"the range {brief(text)} ends before it starts")
    checked_index(order.space, max(stop - 1, start))
    return range(start, stop)


def _batches(order: "Order", ranges: list[range]) -> Iterator[tuple[range, "Matrices"]]:
    space = order.space
    step = _ENTRIES_PER_BATCH // (space.k * space.n + 8) + 1 if space.fits_int64 else 1
    for indices in ranges:
        for start in range(indices.start, indices.stop, step):
            part = range(start, min(start + step, indices.stop))
            yield part, order.decode_many(part) if len(part) > 1 else order.decode(start)[None]


def _show(index: int, matrix: "Matrices", q: int) -> None:
    from lexicode.grassmannian import representations as forms

    print(f"index {index}, identifying vector {forms.identifying_vector(matrix, q)}\n")
    print(f"extended representation\n{forms.extended_representation(matrix, q)}\n")
    print(f"echelon Ferrers form\n{forms.echelon_ferrers_form(matrix, q)}\n")
    print(f"Ferrers tableaux form\n{forms.ferrers_tableaux_form(matrix, q)}\n")


def run(arguments: Namespace) -> int:
    from lexicode.grassmannian.space import Grassmannian
    from lexicode.storage.formats.rendering import numerals, render
    from lexicode.storage.formats.text import style

    space = Grassmannian(arguments.q, arguments.n, arguments.k)
    order = space.order(arguments.order or "ferrers", arguments.diagrams)
    texts = arguments.indices or ([] if sys.stdin.isatty() else sys.stdin.read().split())
    if not texts:
        raise InputError("give an index or a range START:STOP")
    batches = _batches(order, [_range(text, order) for text in texts])
    if arguments.json:
        about = {"q": space.q, "n": space.n, "k": space.k, "order": order.name}
        print(json.dumps(about | {"words": [word for _, matrices in batches for word in matrices.tolist()]}))
    for indices, matrices in batches:
        if arguments.show:
            for index, matrix in zip(indices, matrices, strict=True):
                _show(index, matrix, space.q)
        else:
            sys.stdout.buffer.write(render(matrices, style(space.q), numerals(space.q)))
    return DONE
