"""What every operation of the helper shares.

The helper runs on the SSH host, from memory, on Python 3.6 or later. Paths and arguments are
bytes throughout, because the login's locale may be ASCII.
"""

import collections
import contextlib
import os
import threading
import time
from typing import Any, Callable, Deque, Dict, Iterator, Optional, Tuple

# An operation's answer: a JSON value, and the bytes that travel beside it.
Reply = Tuple[Any, bytes]


class Refusal(Exception):
    """A failure that the client knows by its code, as it knows the system's by their errno."""

    def __init__(self, code: str, message: str) -> None:
        super().__init__(message)
        self.code = code


class Call:
    """One request in progress."""

    def __init__(self, body: bytes, send: Callable[[Dict[str, Any], bytes], None]) -> None:
        self.body = body
        self.send = send
        self.cancelled = False
        # What the client has sent since the request, for an operation that goes on listening.
        self.inbox: Deque[Tuple[Dict[str, Any], bytes]] = collections.deque()
        self.fed_at = time.monotonic()
        self.bell: Optional[int] = None
        self.ringing = threading.Lock()

    def report(self, progress: Any) -> None:
        self.send({"progress": progress}, b"")

    def feed(self, order: Dict[str, Any], data: bytes) -> None:
        self.inbox.append((order, data))
        self.fed_at = time.monotonic()
        with self.ringing, contextlib.suppress(BlockingIOError):
            if self.bell is not None:
                os.write(self.bell, b".")

    @contextlib.contextmanager
    def doorbell(self) -> Iterator[int]:
        """A descriptor that can be read whenever the inbox has grown."""
        reader, writer = os.pipe()
        os.set_blocking(writer, False)
        self.bell = writer
        try:
            yield reader
        finally:
            with self.ringing:
                self.bell = None
            os.close(writer)
            os.close(reader)

    def check(self) -> None:
        if self.cancelled:
            raise Refusal("ECANCELED", "cancelled")


def raw(text: str) -> bytes:
    return text.encode("utf-8", "surrogateescape")


def readable(name: bytes) -> str:
    return name.decode("utf-8", "replace")
