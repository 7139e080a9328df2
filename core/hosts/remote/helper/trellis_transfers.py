"""Fills snapshots from a cache of files named by their content, and downloads URLs."""

import contextlib
import hashlib
import os
import re
import shutil
import time
from typing import Any, List, Tuple

from trellis_calls import Call, Refusal, Reply, raw
from trellis_files import create, link_or_copy, scratch_beside

DAY_SECONDS = 24 * 60 * 60
CHUNK_BYTES = 1 << 20
REPORT_SECONDS = 0.1
# The remote folder may be one that has a `cache` of the user's own, so only our names are ever pruned.
CACHED_NAME = re.compile(rb"[0-9a-f]{64}x?\Z")
UPLOAD_NAME = re.compile(rb"\d{4}-\d\d-\d\d-[0-9a-f]{8}\Z")

# A path under the snapshot's root, the SHA-256 of the content, its size, and whether it is executable.
Entry = Tuple[str, str, int, bool]


def open_snapshot(_call: Call, cache: str, root: str, folders: List[str]) -> Reply:
    # Uploads lose their own permissions, so nobody else may enter.
    for private in (cache, root):
        os.makedirs(raw(private), 0o700, exist_ok=True)
    for folder in folders:
        os.makedirs(raw(f"{root}/{folder}"), exist_ok=True)
    return None, b""


def link_cached(call: Call, cache: str, root: str, entries: List[Entry]) -> Reply:
    """Answers with the indices of the entries whose content has to be sent."""
    lacking = []
    for index, entry in enumerate(entries):
        call.check()
        cached = cached_path(cache, entry)
        try:
            if os.stat(cached).st_size != entry[2]:
                # Cut short by a crash.
                os.unlink(cached)
            link_or_copy(cached, raw(f"{root}/{entry[0]}"))
        except FileNotFoundError:
            lacking.append(index)
    return lacking, b""


def store(call: Call, cache: str, root: str, entries: List[Entry]) -> Reply:
    """Takes the contents of several small files, one after another."""
    rest = memoryview(call.body)
    for entry in entries:
        call.check()
        name, digest, size, executable = entry
        content, rest = rest[:size], rest[size:]
        verify(hashlib.sha256(content), digest, name)
        path = raw(f"{root}/{name}")
        with create(path, read_only(executable)) as file:
            file.write(content)
        keep(path, cached_path(cache, entry))
    return None, b""


def write_part(call: Call, path: str, offset: int) -> Reply:
    with open(os.open(raw(path), os.O_WRONLY | os.O_CREAT, 0o600), "wb") as file:
        file.seek(offset)
        file.write(call.body)
    return None, b""


def seal(call: Call, cache: str, root: str, entry: Entry) -> Reply:
    """Completes a large file that came in parts."""
    name, digest, _, executable = entry
    path = raw(f"{root}/{name}")
    content = hashlib.sha256()
    with open(path, "rb") as file:
        for chunk in iter(lambda: file.read(CHUNK_BYTES), b""):
            call.check()
            content.update(chunk)
    verify(content, digest, name)
    os.chmod(path, read_only(executable))
    keep(path, cached_path(cache, entry))
    return None, b""


def prune(call: Call, cache: str, unfinished: str, days: int) -> Reply:
    """Drops abandoned uploads and what no snapshot has used for `days`. It looks once a day."""
    stamp = raw(cache + "/pruned")
    with contextlib.suppress(FileNotFoundError):
        if time.time() - os.stat(stamp).st_mtime < DAY_SECONDS:
            return None, b""
    with open(stamp, "ab"):
        os.utime(stamp)
    long_ago = time.time() - days * DAY_SECONDS
    for entry in os.scandir(raw(unfinished)):
        with contextlib.suppress(OSError):
            if UPLOAD_NAME.match(entry.name) and entry.stat().st_mtime < long_ago:
                shutil.rmtree(entry.path)
    for entry in os.scandir(raw(cache)):
        call.check()
        with contextlib.suppress(OSError):
            found = entry.stat()
            # Making or removing a link sets the ctime.
            if CACHED_NAME.match(entry.name) and found.st_nlink == 1 and found.st_ctime < long_ago:
                os.unlink(entry.path)
    return None, b""


def fetch(call: Call, url: str, path: str, executable: bool, seconds: float) -> Reply:
    # These take longer to load than all the rest, and most logins never need them.
    import http.client
    import urllib.request

    @contextlib.contextmanager
    def network() -> Any:
        try:
            yield
        except (OSError, ValueError, http.client.HTTPException) as error:
            raise Refusal("EFETCH", str(getattr(error, "reason", error))) from error

    with network():
        response = urllib.request.urlopen(url, timeout=seconds)
    with response, scratch_beside(raw(path)) as scratch:
        total = getattr(response, "length", None)
        reported = 0.0
        with create(scratch, 0o777 if executable else 0o666) as file:
            while True:
                call.check()
                with network():
                    chunk = response.read1(CHUNK_BYTES)
                if not chunk:
                    break
                file.write(chunk)
                if time.monotonic() - reported > REPORT_SECONDS:
                    reported = time.monotonic()
                    call.report(file.tell() / total if total else None)
            if total is not None and file.tell() != total:
                raise Refusal("EFETCH", "the server stopped half-way")
        os.rename(scratch, raw(path))
    return None, b""


def cached_path(cache: str, entry: Entry) -> bytes:
    # Hard links share their permissions, so an executable is a different file.
    return raw("{}/{}{}".format(cache, entry[1], "x" if entry[3] else ""))


def read_only(executable: bool) -> int:
    """Snapshots share files, so a run must not be able to change one in passing."""
    return 0o555 if executable else 0o444


def verify(content: Any, digest: str, name: str) -> None:
    if content.hexdigest() != digest:
        raise Refusal("ECHANGED", name)


def keep(path: bytes, cached: bytes) -> None:
    with contextlib.suppress(FileExistsError):
        link_or_copy(path, cached)
