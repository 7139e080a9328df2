"""Reads and writes files, as local.ts does on the client's machine."""

import contextlib
import os
import shutil
import stat
from typing import Any, Callable, Iterator, List, Optional, Tuple

from trellis_calls import Call, Refusal, Reply, raw, readable

MISSING = (FileNotFoundError, NotADirectoryError)


def read(call: Call, parts: List[Tuple[str, int, Optional[int]]], limit: int) -> Reply:
    sizes: List[Optional[Tuple[int, int]]] = []
    chunks: List[bytes] = []
    for path, offset, most in parts:
        try:
            # Without O_NONBLOCK, a named pipe would hold this thread for ever.
            file = os.open(raw(path), os.O_RDONLY | os.O_NONBLOCK)
        except MISSING:
            sizes.append(None)
            continue
        try:
            found = os.fstat(file)
            if stat.S_ISDIR(found.st_mode):
                sizes.append(None)
                continue
            size = found.st_size
            start = max(0, size + offset) if offset < 0 else offset
            length = max(0, size - start if most is None else min(most, size - start))
            limit -= length
            if limit < 0:
                raise Refusal("EFBIG", path + " is too large to read at once")
            chunks.append(os.pread(file, length, start))
        finally:
            os.close(file)
        sizes.append((size, len(chunks[-1])))
        call.check()
    return sizes, b"".join(chunks)


def list_folders(_call: Call, folders: List[str]) -> Reply:
    return each(folders, lambda folder: [readable(name) for name in sorted(os.listdir(folder))]), b""


def stat_paths(_call: Call, paths: List[str]) -> Reply:
    def describe(path: bytes) -> Any:
        found = os.stat(path)
        return {
            "isFolder": stat.S_ISDIR(found.st_mode),
            "size": found.st_size,
            "modifiedMs": found.st_mtime * 1000,
            "executable": bool(found.st_mode & 0o111),
        }

    return each(paths, describe), b""


def walk(call: Call, folders: List[str], limit: int) -> Reply:
    listings: List[List[Tuple[str, int, int, bool]]] = []
    for folder in folders:
        listings.append([])
        for name, found in files_below(raw(folder), b""):
            call.check()
            limit -= 1
            if limit < 0:
                raise Refusal("ELIMIT", "files")
            modified = found.st_mtime_ns // 1_000_000
            listings[-1].append((readable(name), found.st_size, modified, bool(found.st_mode & 0o111)))
    return listings, b""


def files_below(folder: bytes, prefix: bytes) -> Iterator[Tuple[bytes, os.stat_result]]:
    # Runs that are still going make and remove files meanwhile.
    try:
        entries = list(os.scandir(folder))
    except MISSING:
        return
    for entry in entries:
        if entry.is_dir(follow_symlinks=False):
            yield from files_below(entry.path, prefix + entry.name + b"/")
        elif entry.is_file(follow_symlinks=False):
            with contextlib.suppress(*MISSING):
                yield prefix + entry.name, entry.stat()


def write(call: Call, path: str, executable: bool) -> Reply:
    with scratch_beside(raw(path)) as scratch:
        with create(scratch, 0o777 if executable else 0o666) as file:
            file.write(call.body)
            file.flush()
            os.fsync(file.fileno())
        os.rename(scratch, raw(path))
    return None, b""


def claim(call: Call, path: str) -> Reply:
    with scratch_beside(raw(path)) as scratch:
        with create(scratch, 0o666) as file:
            file.write(call.body)
        try:
            link_or_copy(scratch, raw(path))
        except FileExistsError:
            with open(raw(path), "rb") as file:
                return None, file.read()
    return None, call.body


def make_folder(_call: Call, path: str) -> Reply:
    os.makedirs(raw(path), exist_ok=True)
    return None, b""


def remove(_call: Call, path: str) -> Reply:
    with contextlib.suppress(*MISSING):
        if stat.S_ISDIR(os.lstat(raw(path)).st_mode):
            shutil.rmtree(raw(path))
        else:
            os.unlink(raw(path))
    return None, b""


def move(_call: Call, source: str, target: str, mode: int) -> Reply:
    os.chmod(raw(source), mode)
    os.rename(raw(source), raw(target))
    return None, b""


def each(paths: List[str], look: Callable[[bytes], Any]) -> List[Any]:
    found: List[Any] = []
    for path in paths:
        try:
            found.append(look(raw(path)))
        except MISSING:
            found.append(None)
    return found


def create(path: bytes, mode: int) -> Any:
    return open(os.open(path, os.O_WRONLY | os.O_CREAT | os.O_EXCL, mode), "wb")


def link_or_copy(source: bytes, target: bytes) -> None:
    """Some cluster file systems have no hard links, and all limit their number."""
    try:
        os.link(source, target)
    except (FileExistsError, FileNotFoundError):
        raise
    except OSError:
        with open(source, "rb") as original, create(target, os.stat(source).st_mode & 0o777) as copy:
            shutil.copyfileobj(original, copy)


@contextlib.contextmanager
def scratch_beside(path: bytes) -> Iterator[bytes]:
    """Lends an unused name in the folder of `path`, and removes whatever is left under it."""
    os.makedirs(os.path.dirname(path) or b".", exist_ok=True)
    scratch = path + raw(f".{os.urandom(4).hex()}.tmp")
    try:
        yield scratch
    finally:
        with contextlib.suppress(OSError):
            os.unlink(scratch)
