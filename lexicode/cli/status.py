"""Exit statuses."""

DONE, VIOLATION, BAD_INPUT, PAUSED = range(4)
NOT_EQUIVALENT = 1


def signalled(number: int) -> int:
    return 128 + number
