"""The representations of a subspace (Silberstein and Etzion, section II). Each prints as it is drawn."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any

from lexicode.algebra.echelon import row_reduce
from lexicode.base.arrays import Matrices
from lexicode.base.errors import InputError, brief
from lexicode.grassmannian.cells import cell_of, free_columns, pivot_flags
from lexicode.grassmannian.diagrams import FerrersDiagram, draw


class IdentifyingVector(tuple[int, ...]):
    """Ones in the pivot columns of the RREF, zeros elsewhere.

    >>> print(IdentifyingVector("1011000").echelon_ferrers_form)
    1 • 0 0 • • •
    0 0 1 0 • • •
    0 0 0 1 • • •
    """

    def __new__(cls, bits: Iterable[int] | str) -> "IdentifyingVector":
        digits = [str(bit) for bit in bits]
        if not set(digits) <= {"0", "1"}:
            raise InputError(f"an identifying vector has only zeros and ones, not {brief(bits)}")
        return super().__new__(cls, map(int, digits))

    @property
    def ferrers_diagram(self) -> FerrersDiagram:
        """The dots of the echelon Ferrers form, pushed to the right."""
        return FerrersDiagram(cell_of(self), sum(self))

    @property
    def echelon_ferrers_form(self) -> "EchelonFerrersForm":
        """The RREF with a dot for each free entry."""
        pivots = [column for column, bit in enumerate(self) if bit]
        return EchelonFerrersForm(
            tuple(
                tuple(None if at > pivot and not bit else int(at == pivot) for at, bit in enumerate(self))
                for pivot in pivots
            )
        )

    def __str__(self) -> str:
        return "".join(map(str, self))


@dataclass(frozen=True)
class EchelonFerrersForm:
    """The pattern that all RREF matrices with one identifying vector share. A dot is None."""

    rows: tuple[tuple[int | None, ...], ...]

    def __str__(self) -> str:
        return draw([["•" if entry is None else str(entry) for entry in row] for row in self.rows])


@dataclass(frozen=True)
class FerrersTableauxForm:
    """A Ferrers diagram filled with field elements: column by column from the right, each from the top."""

    diagram: FerrersDiagram
    entries: tuple[int, ...]

    def __str__(self) -> str:
        rows: list[list[str]] = [[] for _ in range(self.diagram.k)]
        entries = iter(self.entries)
        for height in self.diagram.columns:
            for row in rows[:height]:
                row.insert(0, str(next(entries)))
        return draw([row for row in rows if row])


@dataclass(frozen=True)
class ExtendedRepresentation:
    """The identifying vector above the RREF."""

    rows: tuple[tuple[int, ...], ...]

    def __str__(self) -> str:
        top, *rest = draw([list(map(str, row)) for row in self.rows]).split("\n")
        return "\n".join([top, "-" * len(top), *rest])


def _basis(matrix: Any, q: int) -> Matrices:
    reduced, rank = row_reduce(matrix, q)
    if reduced.ndim != 2:
        raise InputError(f"expected one matrix, not shape {reduced.shape}")
    return reduced[:rank]


def identifying_vector(matrix: Any, q: int) -> IdentifyingVector:
    """The identifying vector of the row space of a matrix over GF(q)."""
    return IdentifyingVector(pivot_flags(_basis(matrix, q)).tolist())


def echelon_ferrers_form(matrix: Any, q: int) -> EchelonFerrersForm:
    """The echelon Ferrers form of the row space of a matrix over GF(q)."""
    return identifying_vector(matrix, q).echelon_ferrers_form


def ferrers_diagram(matrix: Any, q: int) -> FerrersDiagram:
    """The Ferrers diagram of the row space of a matrix over GF(q)."""
    return identifying_vector(matrix, q).ferrers_diagram


def ferrers_tableaux_form(matrix: Any, q: int) -> FerrersTableauxForm:
    """The Ferrers tableaux form of the row space of a matrix over GF(q)."""
    basis = _basis(matrix, q)
    diagram = ferrers_diagram(basis, q)
    places = zip(diagram.columns, free_columns(diagram.columns), strict=True)
    return FerrersTableauxForm(
        diagram, tuple(x for height, at in places for x in basis[:height, at].tolist())
    )


def extended_representation(matrix: Any, q: int) -> ExtendedRepresentation:
    """The extended representation of the row space of a matrix over GF(q)."""
    basis = _basis(matrix, q)
    return ExtendedRepresentation((tuple(pivot_flags(basis).tolist()), *map(tuple, basis.tolist())))
