"""Tables of sizes: writing ours in four formats, and reading the user's own."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

from lexicode.base.errors import InputError, brief, one_of
from lexicode.base.paths import PathLike, path_name
from lexicode.codes.parameters import Case
from lexicode.storage.decoding import as_text, open_input
from lexicode.storage.exchange import naming
from lexicode.storage.formats.lines import COMMENT

Row = dict[str, Any]

_COLUMNS = (*"qnkd", "lower")
_OTHER_NAMES = {"v": "n", "lower_bound": "lower", "lb": "lower"}
_DELIMITERS = ",;\t"
_MAX_CHARACTERS = 2**26
_MOST_TITLES = 50  # lines above the header
_TEXT_COLUMNS = ("made", "compared")
_GROUPED_DIGITS = re.compile(r"[0-9]{1,3}([,_' \u00a0\u202f])[0-9]{3}(\1[0-9]{3})*")
_LATEX_NAMES = {"\\": "textbackslash", "~": "textasciitilde", "^": "textasciicircum"}
_LATEX_NAMES |= {"<": "textless", ">": "textgreater", "|": "textbar"}


def _cells(rows: Sequence[Row], escaped: Callable[[str], str] = str) -> list[list[str]]:
    """The header comes first."""
    return [list(rows[0]), *(["" if it is None else escaped(str(it)) for it in row.values()] for row in rows)]


def _as_text(rows: Sequence[Row]) -> str:
    cells = _cells(rows)
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligned = [str.ljust if name in _TEXT_COLUMNS else str.rjust for name in cells[0]]
    lines = (
        "  ".join(align(it, width) for it, width, align in zip(row, widths, aligned, strict=True))
        for row in cells
    )
    return "".join(line.rstrip() + "\n" for line in lines)


def _as_csv(rows: Sequence[Row]) -> str:
    text = io.StringIO()
    csv.writer(text, lineterminator="\n").writerows(_cells(rows))
    return text.getvalue()


def _as_markdown(rows: Sequence[Row]) -> str:
    header, *body = _cells(rows, lambda text: re.sub(r"([\\`*_\[\]<>|&~$!#@:])", r"\\\1", text))
    rule = ["---" if name in _TEXT_COLUMNS else "--:" for name in header]
    return "".join(f"| {' | '.join(row)} |\n" for row in (header, rule, *body))


def _latex_text(text: str) -> str:
    def command(match: re.Match[str]) -> str:
        return f"\\{_LATEX_NAMES[match[0]]}{{}}" if match[0] in _LATEX_NAMES else f"\\{match[0]}"

    return re.sub(r"[\\~^<>|#$%&_{}]", command, text.encode("ascii", "replace").decode())


def _as_latex(rows: Sequence[Row]) -> str:
    header, *body = _cells(rows, _latex_text)
    columns = "".join("l" if name in _TEXT_COLUMNS else "r" for name in header)
    head, *lines = (" & ".join(row) + r" \\" for row in (header, *body))
    start = [
        r"% needs \usepackage{longtable}",
        rf"\begin{{longtable}}{{{columns}}}",
        head,
        r"\hline",
        r"\endhead",
    ]
    return "\n".join([*start, *lines, r"\end{longtable}", ""])


WRITERS = {"text": _as_text, "csv": _as_csv, "markdown": _as_markdown, "latex": _as_latex}
_BY_EXTENSION = {"": "text", ".txt": "text", ".csv": "csv", ".md": "markdown", ".tex": "latex"}


def table_format(path: PathLike | None, name: str | None) -> str:
    if not (name := name or _BY_EXTENSION.get("" if path is None else Path(path_name(path)).suffix.lower())):
        raise InputError(
            f"cannot tell a format from the name {path}: end it in .txt, .csv, .md or .tex, or give --format"
        )
    return one_of("format", name, WRITERS)


def _header(line: str) -> tuple[str, list[str]]:
    """The delimiter, and our name for each column."""
    delimiter = max(_DELIMITERS, key=line.count)
    names = [re.sub(r"[\s-]+", "_", it.strip(" \"'").lower()) for it in line.strip("\r\n").split(delimiter)]
    return delimiter, [it if _OTHER_NAMES.get(it) in names else _OTHER_NAMES.get(it, it) for it in names]


def is_size_table(path: Path) -> bool:
    """Such a file may lie among codes."""
    if path.suffix.lower() != ".csv":
        return False
    try:
        with open_input(path) as file, as_text(file) as text:
            names = _header(text.readline(2**12))[1]
    except InputError:
        return False
    return {*"qnkd"} < {*names} and bool({"lower", "size"} & {*names})


def _whole(name: str, text: str) -> int:
    if _GROUPED_DIGITS.fullmatch(text):
        return int(re.sub("[^0-9]", "", text))
    if short := re.fullmatch(r"[0-9](?:\.([0-9]{1,14}))?[eE]\+?([0-9]{1,2})", text):
        shows_every_digit = len(short[1] or "") >= int(short[2])
        if shows_every_digit and float(text).is_integer():
            return int(float(text))
    if re.fullmatch(r"[0-9.,]+[eE]\+?[0-9]+", text):
        raise InputError(
            f"{name} is {brief(text)}, which has been rounded, as spreadsheets do; give all its digits"
        )
    if not (match := re.fullmatch(r"([0-9]{1,4000})(\.0{1,2})?", text)):
        raise InputError(f"{name} must be a whole number, not {brief(text)}")
    return int(match[1])


def _records(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row's line, and its cells in our columns."""
    lines = io.StringIO(text, newline="").readlines()
    filled = [at for at, it in enumerate(lines[:_MOST_TITLES]) if it.strip() and not COMMENT.match(it)]
    first = max(filled, key=lambda at: len({*_COLUMNS} & {*_header(lines[at])[1]}), default=None)
    delimiter, names = _header("" if first is None else lines[first])
    if first is None or any(names.count(it) != 1 for it in _COLUMNS):
        raise InputError(
            f"its header must have each of {', '.join(_COLUMNS)} once, not {brief(delimiter.join(names))}"
        )
    reader = csv.reader(lines[first + 1 :], delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        for cells in reader:
            line = first + 1 + reader.line_num
            if not "".join(cells).strip() or COMMENT.match(cells[0]):
                continue
            if len(cells) <= max(map(names.index, _COLUMNS)) or "".join(cells[len(names) :]).strip():
                raise InputError(f"line {line} has {len(cells)} cells, and the header has {len(names)}")
            yield line, {name: cells[names.index(name)].strip() for name in _COLUMNS}
    except csv.Error as error:
        raise InputError(f"line {first + 1 + reader.line_num} is not CSV: {error}") from None


def read_sizes(path: PathLike) -> dict[Case, int]:
    """The largest `lower` of each working case. A row with none is passed over."""
    name, sizes = path_name(path), dict[Case, int]()
    with open_input(name) as file, naming(name), as_text(file) as opened:
        if len(text := opened.read(_MAX_CHARACTERS + 1)) > _MAX_CHARACTERS:
            raise InputError("a table is limited to 2^26 characters")
        for line, cells in _records(text):
            with naming(f"line {line}"):
                case = Case(*(_whole(it, cells[it]) for it in "qnkd"))
                case = Case.of(case.space, case.d).working()
                if cells["lower"].lower() not in ("", "na", "-"):
                    sizes[case] = max(sizes.get(case, 0), _whole("lower", cells["lower"]))
    return sizes
