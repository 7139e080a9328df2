"""Whether the files that a program is made of are still those that it was launched with."""

import os
from typing import Dict, List, Tuple

from .plan import Program

MOST_NAMED = 5

hashes: Dict[Tuple[bytes, int, int], str] = {}


def changed_files(program: Program) -> List[str]:
    changed = []
    for file in program.files:
        path = file["path"].encode()
        try:
            found = os.stat(path)
            untouched = abs(found.st_mtime_ns / 1e6 - file["modifiedMs"]) < 1
            # A large file has no hash.
            is_hashed = len(file["sha256"]) == 64
            if found.st_size == file["size"] and (
                untouched or (is_hashed and hash_of(path, found) == file["sha256"])
            ):
                continue
        except OSError:
            pass
        changed.append(file["path"])
    return changed[:MOST_NAMED]


def hash_of(path: bytes, found: os.stat_result) -> str:
    # It loads OpenSSL, which would raise the floor of every run's memory.
    import hashlib

    key = (path, found.st_mtime_ns, found.st_ino)
    if key not in hashes:
        digest = hashlib.sha256()
        with open(path, "rb") as file:
            for block in iter(lambda: file.read(2**16), b""):
                digest.update(block)
        hashes[key] = digest.hexdigest()
    return hashes[key]
