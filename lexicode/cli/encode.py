"""Give the index of a subspace.

The rows may be any basis. Without rows, each word on standard input is encoded.

examples:
  lexicode encode -q 2 --order extended 011001 000100 000011
  lexicode decode -q 3 -n 5 -k 2 0:10 | lexicode encode -q 3 --order combined
"""

import io
import json
import os
import re
import sys
from argparse import ArgumentParser, Namespace

from lexicode.base.errors import InputError
from lexicode.cli import flags
from lexicode.cli.status import DONE


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument(
        "rows", nargs="*", metavar="ROW", help="digits, or entries with commas; or one FILE of words"
    )
    flags.add_order(parser)
    flags.add_json(parser)
    flags.add_layout(parser, parameters="qnk", title="reading the words")
    parser.set_defaults(d=None)


def run(arguments: Namespace) -> int:
    from lexicode.grassmannian.space import Grassmannian
    from lexicode.storage.exchange import open_words, parse_words

    layout, rows = flags.layout_of(arguments), arguments.rows
    layout.prefers_one_word = True
    if None not in (layout.q, layout.n, layout.k):
        Grassmannian(arguments.q, arguments.n, arguments.k)
    if len(rows) == 1 and (os.path.exists(rows[0]) or re.search(r"/|\.[A-Za-z]", rows[0])):
        source = open_words(rows[0], layout)
    elif rows and rows != ["-"]:
        line = " ".join(rows)
        if layout.k is None and len(line.split()) == 1 and not set(line) & set("[;|"):
            layout.k = 1
        source = parse_words(io.BytesIO(line.encode(errors="replace")), layout)
    elif sys.stdin.isatty():
        raise InputError("give the rows of a matrix, a file, or words on standard input")
    else:
        source = parse_words(io.BytesIO(sys.stdin.buffer.read()), layout)
    with source as (words, _):
        space = words.space
        order = space.order(arguments.order or "ferrers", arguments.diagrams)
        if space.fits_int64:
            indices = words.indices_in(order).tolist()
        else:
            indices = [order.encode(matrix) for batch in words.listed().batches() for matrix in batch]
    if arguments.json:
        print(json.dumps({"q": space.q, "n": space.n, "k": space.k, "order": order.name, "indices": indices}))
    else:
        sys.stdout.writelines(f"{index}\n" for index in indices)
    return DONE
