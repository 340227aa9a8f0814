"""README.md: the notation that the pages share."""


class Invalid(Exception):
    """The packet breaks a `require`, and so is lost."""


class Refused(Exception):
    """The stream cannot be decoded. The message says why."""


def require(condition: bool) -> None:
    if not condition:
        raise Invalid


def clamp(x: int, low: int, high: int) -> int:
    return min(max(x, low), high)


def length(x: int) -> int:
    return x.bit_length()


def octaves(x: int, last: int) -> int:
    return min(length(x), last)


def halves(x: int, last: int) -> int:
    return min(x if x < 4 else 2 * length(x) - 4 + (x >> (length(x) - 2)), last)


def centred(x: int, reach: int) -> int:
    return clamp(x, -reach, reach) + reach


def count_run(run: int, held: bool) -> int:
    return run + 1 if held else 0
