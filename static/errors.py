"""The two ways in which a calculation is refused."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from difflib import get_close_matches


class InputError(ValueError):
    """The input cannot be used. The message names the field and the remedy."""


class FieldError(InputError):
    """A fault in one field of an object; a file reader puts the object's own place in front."""

    def __init__(self, field: str, problem: str) -> None:
        super().__init__(field, problem)
        self.field, self.problem = field, problem

    def __str__(self) -> str:
        return f"{self.field} {self.problem}"


class ConvergenceError(RuntimeError):
    """The tolerance was not reached. The message says what was."""


@contextmanager
def about(subject: str) -> Iterator[None]:
    """Puts what a refusal is about in front of its message."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{subject} {error}") from None


def suggestion(word: str, known: Iterable[str]) -> str:
    """The end of a message about an unknown name: the likely one, or else all of them."""
    names = list(known)
    close = get_close_matches(word.lower(), names, n=1)
    return f"did you mean '{close[0]}'?" if close else f"use one of: {', '.join(names)}"
