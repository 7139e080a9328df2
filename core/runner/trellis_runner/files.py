"""Reading, writing and claiming files."""

import json
import os
from typing import Any, Dict, List

CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC
APPEND = os.O_WRONLY | os.O_CREAT | os.O_APPEND


def read_file(path: bytes, limit: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(limit)
    except OSError:
        return b""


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
