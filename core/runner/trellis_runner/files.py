"""Reading, writing and claiming files."""

import json
import os
from typing import Any, Dict, List

CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
APPEND = os.O_WRONLY | os.O_CREAT | os.O_APPEND


def read_file(path: bytes, limit: int = 2**40) -> bytes:
    """Empty where it cannot be read. Python's own `open` would take three times the system calls."""
    try:
        file = os.open(path, os.O_RDONLY | os.O_NONBLOCK)
    except OSError:
        return b""
    parts = []
    try:
        while limit > 0:
            parts.append(os.read(file, min(limit, 2**16)))
            limit = limit - len(parts[-1]) if parts[-1] else 0
    except OSError:
        return b""
    finally:
        os.close(file)
    return b"".join(parts)


def write_file(path: bytes, text: str, flags: int = CREATE) -> None:
    file = os.open(path, flags, 0o666)
    try:
        write_all(file, text.encode(errors="replace"))
    finally:
        os.close(file)


def write_all(file: int, data: bytes) -> None:
    while data:
        data = data[os.write(file, data) :]


def list_folder(path: bytes) -> List[bytes]:
    try:
        return os.listdir(path)
    except OSError:
        return []


def remove_file(path: bytes) -> None:
    try:
        os.unlink(path)
    except OSError:
        return


def set_writable(top: bytes, writable: bool) -> None:
    """For a folder and those in it. The top comes last, so that it tells of all."""
    for folder, _, _ in os.walk(top, topdown=False):
        mode = os.stat(folder).st_mode
        if bool(mode & 0o200) != writable:
            os.chmod(folder, mode | 0o200 if writable else mode & ~0o222)


def make_folder(path: bytes) -> None:
    try:
        os.mkdir(path)
    except OSError:
        os.makedirs(path, exist_ok=True)


def claim(folder: bytes, owner: Dict[str, Any]) -> bool:
    """Whether the batch is ours. Trellis claims one that it has given up on, so that none runs twice."""
    path, text = folder + b"/owner", json.dumps(owner)
    if not os.path.exists(path):
        scratch = path + f".{os.uname().nodename}.{os.getpid()}".encode()
        write_file(scratch, text)
        try:
            os.link(scratch, path)
        except OSError:
            # Either we lost the race, or this file system has no hard links.
            if not os.path.exists(path):
                os.rename(scratch, path)
        if os.path.exists(scratch):
            os.unlink(scratch)
    return read_file(path) == text.encode()
