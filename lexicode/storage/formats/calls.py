"""What stands around the lists in a script: the arguments of a call, a factor, or a field."""

import re
from dataclasses import dataclass

from lexicode.base.errors import InputError, brief
from lexicode.storage.formats.elements import Elements, named_fields
from lexicode.storage.formats.layout import Layout
from lexicode.storage.formats.tokens import COERCION, LIST_CALLS, MATRIX_CALLS, SEMILINEAR_CALLS

_FACTOR = r"((?:[0-9]{1,3}\*)?Z\([0-9^]{1,5}\)(?:\^[0-9]{1,9})?|One\([\w^()]{1,20}\))"
_BETWEEN = re.compile(rf"(?:\*{_FACTOR})?[,;]*(?:{_FACTOR}\*|({COERCION}))?")
_FIELD_OR_SPACE = r"\(?(?:GF|FiniteField|GaloisField|[GS]L)\([\w^,*'()]*\)(?:\^[0-9]+)?\)?"
_KEYWORD = r"(?:dtype|order|sparse)=[\w.^']+|shape=\([0-9,]*\)|Is\w+Rep"
_ARGUMENT = re.compile(f"{_FIELD_OR_SPACE}|{_KEYWORD}|{COERCION}")
_NAME = re.compile(r"\(?[A-Za-z]\w{0,5}(?:\^[0-9]+)?\)?")
_AUTOMORPHISM = re.compile(
    r"FrobeniusAutomorphism\([\w^,()]+\)(?:\^([0-9]{1,3}))?|(IdentityMapping)\([\w^,()]+\)"
)
_BETWEEN_ARGUMENTS = re.compile(r",(?![^()]*\))(?!GF\([0-9^,]*\)\))")  # a comma outside parentheses
_MAX_CHARACTERS = 400  # without the spaces


@dataclass(slots=True)
class Frame:
    """A bracket that is open."""

    closer: str
    call: str = ""
    factor: int = 1  # that stands before it
    sizes: tuple[int, ...] = ()  # the numbers among a call's arguments
    names: tuple[str, ...] = ()  # the names among them
    frobenius: int | None = None  # the power of the field automorphism among them
    has_data: bool = False  # whether a list is among them


class Surroundings:
    def __init__(self, layout: Layout, elements: Elements) -> None:
        self._layout, self._elements = layout, elements

    def state_fields(self, text: str) -> None:
        for size in named_fields(text):
            self._layout.learn("q", size)
            self._elements.is_coerced |= "order" not in text  # galois numbers the elements as we do

    def _factor(self, text: str | None) -> int:
        if not text:
            return 1
        self.state_fields(text)
        self._elements.is_coerced = True
        return 1 if text.startswith("One") else self._elements.read(text)

    def factors(self, text: str, list_follows: bool) -> tuple[int, int] | None:
        """Read the text between two lists, which may multiply either by a scalar, as in `*Z(2), Z(2)*`.

        Returns the factor of the list before and that of the list after. Returns None if the text holds
        anything but factors, separators and a coercion.
        """
        packed = "".join(text.split())
        found = _BETWEEN.fullmatch(packed) if len(packed) < _MAX_CHARACTERS else None
        if not found or (not list_follows and (found[2] or found[3])):
            return None
        return self._factor(found[1]), self._factor(found[2])

    def _may_be_named(self, frame: Frame, is_before_bar: bool) -> bool:
        """Whether an argument stands where a ring or a space does, and so can be no word or generator."""
        if frame.closer == ">":
            return is_before_bar
        return frame.call not in LIST_CALLS or (frame.call == "Subgroup" and not frame.has_data)

    def take_arguments(self, frame: Frame, text: str) -> None:
        """Some arguments of a call, with no list among them."""
        call, packed = frame.call, "".join(text.split())
        if len(packed) >= _MAX_CHARACTERS:
            raise InputError(f"{call} has an argument that is too long")
        was_coerced = self._elements.is_coerced
        self.state_fields(packed)
        before_bar, bar, after_bar = packed.rpartition("|")
        for arguments, is_before_bar in ((before_bar, bool(bar)), (after_bar, False)):
            for argument in filter(None, _BETWEEN_ARGUMENTS.split(arguments)):
                if argument.isdecimal() and len(argument) < 7:
                    frame.sizes += (int(argument),)
                elif call in SEMILINEAR_CALLS and (automorphism := _AUTOMORPHISM.fullmatch(argument)):
                    frame.frobenius = 0 if automorphism[2] else int(automorphism[1] or 1)
                elif _NAME.fullmatch(argument) and self._may_be_named(frame, is_before_bar):
                    frame.names += (argument,)
                    self._elements.is_coerced |= call in MATRIX_CALLS
                elif not _ARGUMENT.fullmatch(argument):
                    raise InputError(f"{call} has the argument {brief(argument)}, which is not written out")
        if call == "CambridgeMatrix":  # it numbers the elements as we do
            self._elements.is_coerced = was_coerced

    def without_universe(self, text: str) -> str:
        """Magma may start a sequence with its field, as in `[GF(2) | 1, 0]`."""
        if re.search(r"\|\s*,\s*\|", text):
            raise InputError("these are matrices side by side; have Macaulay2 print the list with toString")
        if universe := re.match(r"\s*(?:GF\([0-9^, ]+\)|[A-Z]\w*)\s*\|", text):
            self.state_fields(universe[0])
            self._elements.is_coerced = True
        return text[universe.end() :] if universe else text
