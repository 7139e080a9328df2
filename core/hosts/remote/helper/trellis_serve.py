"""Answers the requests of protocol.ts on stdin and stdout, several at a time, until stdin ends.

A frame is two 32-bit lengths, a JSON header and a body of bytes.
"""

import contextlib
import errno
import json
import os
import struct
import sys
import threading
import time
import traceback
from typing import Any, Callable, Dict

import trellis_files as files
import trellis_globs as globs
import trellis_processes as processes
import trellis_streams as streams
import trellis_transfers as transfers
from trellis_calls import Call, Refusal, Reply, readable

LENGTHS = struct.Struct(">II")
WIND_DOWN_SECONDS = 2

OPERATIONS: Dict[str, Callable[..., Reply]] = {
    "run": processes.run,
    "detach": processes.detach,
    "stream": streams.stream,
    "read": files.read,
    "list": files.list_folders,
    "stat": files.stat_paths,
    "write": files.write,
    "claim": files.claim,
    "makeFolder": files.make_folder,
    "remove": files.remove,
    "walk": files.walk,
    "move": files.move,
    "glob": globs.glob,
    "openSnapshot": transfers.open_snapshot,
    "linkCached": transfers.link_cached,
    "store": transfers.store,
    "writePart": transfers.write_part,
    "seal": transfers.seal,
    "prune": transfers.prune,
    "fetch": transfers.fetch,
}

calls: Dict[int, Call] = {}
sending = threading.Lock()


def main(marker: str, heartbeat_seconds: float) -> None:
    restore_locale()
    os.write(1, f"\n{marker}:ready {json.dumps(describe_machine())}\n".encode())
    threading.Thread(target=beat, args=(heartbeat_seconds,), daemon=True).start()
    with contextlib.suppress(EOFError, OSError):
        while True:
            receive()
    # Nobody is left to hear the answers, and a command must not take effect long after the
    # client has given it up.
    for call in list(calls.values()):
        call.cancelled = True
    deadline = time.monotonic() + WIND_DOWN_SECONDS
    while calls and time.monotonic() < deadline:
        time.sleep(0.01)
    os._exit(0)


def restore_locale() -> None:
    """Under the C locale, Python sets LC_CTYPE for itself, and every job would inherit that."""
    with contextlib.suppress(OSError), open("/proc/self/environ", "rb") as file:
        given = dict(entry.partition(b"=")[::2] for entry in file.read().split(b"\0"))
        os.environb.pop(b"LC_CTYPE", None)
        if b"LC_CTYPE" in given:
            os.environb[b"LC_CTYPE"] = given[b"LC_CTYPE"]


def describe_machine() -> Dict[str, str]:
    system = os.uname()
    return {
        "home": readable(os.path.expanduser(b"~")),
        "system": system.sysname,
        "processor": system.machine,
        "python": sys.executable,
        "pythonVersion": "{}.{}.{}".format(*sys.version_info),
    }


def beat(seconds: float) -> None:
    while True:
        time.sleep(seconds)
        send({})


def receive() -> None:
    header_length, body_length = LENGTHS.unpack(read_exactly(LENGTHS.size))
    header = json.loads(read_exactly(header_length).decode())
    body = read_exactly(body_length)
    number = header["id"]
    if header["operation"] == "cancel":
        with contextlib.suppress(KeyError):
            calls[number].cancelled = True
        return
    if header["operation"] == "feed":
        with contextlib.suppress(KeyError):
            calls[number].feed(header["arguments"], body)
        return
    calls[number] = Call(body, lambda news, data: send({"id": number, **news}, data))
    try:
        threading.Thread(target=answer, args=(header,), daemon=True).start()
    except RuntimeError:
        # Login nodes limit a user's threads. A stream would wait here for input that nobody reads.
        if header["operation"] == "stream":
            del calls[number]
            send({"id": number, "error": {"code": "EAGAIN", "message": "you may start no more processes"}})
        else:
            answer(header)


def read_exactly(length: int) -> bytes:
    data = sys.stdin.buffer.read(length)
    if len(data) < length:
        raise EOFError
    return data


def answer(request: Dict[str, Any]) -> None:
    number = request["id"]
    try:
        result, body = OPERATIONS[request["operation"]](calls[number], **request["arguments"])
        send({"id": number, "result": result}, body)
    except Exception as error:
        send({"id": number, "error": describe_error(error)})
    finally:
        del calls[number]


def describe_error(error: Exception) -> Dict[str, Any]:
    if isinstance(error, Refusal):
        return {"code": error.code, "message": str(error)}
    if isinstance(error, OSError) and error.errno is not None:
        path = error.filename2 or error.filename
        return {
            "code": errno.errorcode.get(error.errno, "EIO"),
            "message": error.strerror,
            "path": readable(path) if isinstance(path, bytes) else None,
        }
    return {"code": None, "message": traceback.format_exc()}


def send(header: Dict[str, Any], body: bytes = b"") -> None:
    text = json.dumps(header, separators=(",", ":")).encode()
    with sending, contextlib.suppress(OSError):
        sys.stdout.buffer.write(LENGTHS.pack(len(text), len(body)) + text)
        sys.stdout.buffer.write(body)
        sys.stdout.buffer.flush()
