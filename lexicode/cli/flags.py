"""Flags that several commands share."""

from argparse import ArgumentParser, Namespace
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from lexicode.storage.formats.layout import Layout

_MEANINGS = {
    "q": "size of the field: a prime power up to 256",
    "n": "dimension of the whole space",
    "k": "dimension of the subspaces",
    "d": "minimum subspace distance: an even number",
}


def add_parameters(parser: Any, names: str, required: bool = False) -> None:
    for name in names:
        parser.add_argument(f"-{name}", type=int, required=required, help=_MEANINGS[name])


def add_order(parser: ArgumentParser) -> None:
    parser.add_argument("--order", metavar="O", help="ferrers (default), extended or combined")
    parser.add_argument(
        "--diagrams", type=int, metavar="S", help="leading diagrams of the combined order (default 1)"
    )


def add_layout(parser: ArgumentParser, parameters: str = "qnkd", title: str = "reading FILE") -> None:
    group = parser.add_argument_group(title, "for what the file itself does not say")
    add_parameters(group, parameters)
    group.add_argument("--skip-lines", type=int, metavar="N", help="pass over the first N lines")
    group.add_argument(
        "--row-integers",
        metavar="END",
        help="a row is one base-q integer; its leftmost column is its lowest digit (left-low) "
        "or its highest (left-high)",
    )


def layout_of(arguments: Namespace) -> "Layout":
    from lexicode.storage.formats.layout import Layout

    return Layout(
        arguments.q, arguments.n, arguments.k, arguments.d, arguments.skip_lines or 0, arguments.row_integers
    )


def add_engine(parser: ArgumentParser) -> None:
    parser.add_argument("--engine", metavar="E", help="auto (default), cover or rank; the code is the same")
    parser.add_argument("--threads", type=int, metavar="T", help="default: one for each usable core")
    parser.add_argument(
        "--batch-size", type=int, metavar="B", help="candidates per batch (default: adaptive)"
    )
    parser.add_argument(
        "--time-limit", metavar="DURATION", help="save and stop after, say, 90, 0.5s, 30m or 12h"
    )


def add_run_controls(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--checkpoint-every",
        metavar="DURATION",
        help="default: 30s, or longer to keep saving under 2%% of the time",
    )
    add_json(parser)


def add_json(parser: ArgumentParser) -> None:
    parser.add_argument("--json", action="store_true", help="print one JSON object")


def add_force(parser: ArgumentParser) -> None:
    parser.add_argument(
        "--force", action="store_true", default=None, help="overwrite a different run or file"
    )
