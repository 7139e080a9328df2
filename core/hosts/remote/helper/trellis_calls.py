"""What every operation of the helper shares.

The helper runs on the SSH host, from memory, on Python 3.6 or later. Paths and arguments are
bytes throughout, because the login's locale may be ASCII.
"""

from typing import Any, Callable, Tuple

# An operation's answer: a JSON value, and the bytes that travel beside it.
Reply = Tuple[Any, bytes]


class Refusal(Exception):
    """A failure that the client knows by its code, as it knows the system's by their errno."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Call:
    """One request in progress."""

    def __init__(self, body: bytes, report: Callable[[Any], None]) -> None:
        self.body = body
        self.report = report
        self.cancelled = False

    def check(self) -> None:
        if self.cancelled:
            raise Refusal("ECANCELED", "cancelled")


def raw(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def readable(name: bytes) -> str:
    return name.decode("utf-8", "replace")
