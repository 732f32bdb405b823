"""Which attempt the local search makes next.

No one knows in advance which symmetry suits a space, so many are tried briefly. The best third at each
level are tried again with four times the effort. That needs no budget: a longer run repeats a shorter
one and goes on.
"""

from dataclasses import dataclass, field

NO_SYMMETRY = 0
_PROMOTED = 3


@dataclass
class Attempt:
    number: int = 0
    symmetry: int = NO_SYMMETRY  # the number of the random draw that gives it
    level: int = 0
    polish: bool = False  # few kicks and no symmetry, from the peak of the attempt before
    batch: int = 0  # how many batches of moves it has made


@dataclass
class Schedule:
    """Plain data, so that a run file can hold it."""

    attempt: Attempt = field(default_factory=Attempt)
    draws: int = 0
    kinds: list[list[int]] = field(default_factory=list)  # of the symmetries tried since the last repeat
    scores: list[list[tuple[int, int]]] = field(default_factory=list)  # [level]: (words, symmetry)
    released: float = 0.1  # the share of the code that a partial pool may move

    def record(self, words: int) -> None:
        """Note the result of the current attempt."""
        if self.attempt.level == len(self.scores):
            self.scores.append([])
        self.scores[self.attempt.level].append((words, self.attempt.symmetry))

    def promotion(self) -> tuple[int, int] | None:
        """A symmetry that has earned a higher level, and that level."""
        for level in reversed(range(len(self.scores))):
            ranked = sorted(self.scores[level], key=lambda score: -score[0])
            above = {symmetry for scores in self.scores[level + 1 : level + 2] for _, symmetry in scores}
            for _, symmetry in ranked[: len(ranked) // _PROMOTED]:
                if symmetry not in above:
                    return symmetry, level + 1
        return None
