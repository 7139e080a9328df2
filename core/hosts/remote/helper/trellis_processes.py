"""Runs commands, as local-process.ts does on the client's machine."""

import contextlib
import errno
import os
import select
import selectors
import signal
import subprocess
import threading
import time
from typing import Any, Dict, List, Optional, Tuple

from trellis_calls import Call, Reply, raw

NOT_FOUND_EXIT_CODE = 127
CANNOT_EXECUTE_EXIT_CODE = 126
CANCEL_CHECK_SECONDS = 0.05

# The exit code, the limit that was exceeded, stdout and stderr.
Outcome = Tuple[Optional[int], Optional[str], bytes, bytes]


def run(
    call: Call,
    commands: List[List[str]],
    cwd: Optional[str],
    env: Dict[str, str],
    unset: List[str],
    seconds: float,
    limit: int,
) -> Reply:
    options = {"cwd": cwd and raw(cwd), "env": environment(env, unset)}
    outcomes = [run_one(call, command, options, seconds, limit) for command in commands]
    return (
        [[code, exceeded, len(out), len(err)] for code, exceeded, out, err in outcomes],
        b"".join(stream for outcome in outcomes for stream in outcome[2:]),
    )


def detach(_call: Call, command: List[str], log: str) -> Reply:
    with open(raw(log), "ab") as output:
        child = start(command, stdin=subprocess.DEVNULL, stdout=output, stderr=output)
    # Unreaped, a process that has ended would look alive for as long as the link lasts.
    threading.Thread(target=child.wait, daemon=True).start()
    return None, b""


def environment(added: Dict[str, str], unset: List[str]) -> Dict[bytes, bytes]:
    prefixes = tuple(raw(name[:-1]) for name in unset if name.endswith("*"))
    names = {raw(name) for name in unset}
    kept = {
        name: value
        for name, value in os.environb.items()
        if name not in names and not name.startswith(prefixes)
    }
    kept.update((raw(name), raw(value)) for name, value in added.items())
    return kept


def start(command: List[str], **options: Any) -> "subprocess.Popen[bytes]":
    words = [raw(word) for word in command]
    try:
        return subprocess.Popen(words, start_new_session=True, **options)
    except OSError as error:
        if error.errno != errno.ENOEXEC:
            raise
        # Like execvp, take a file without `#!` for a shell script.
        return subprocess.Popen([b"/bin/sh", *words], start_new_session=True, **options)


def run_one(call: Call, command: List[str], options: Dict[str, Any], seconds: float, limit: int) -> Outcome:
    call.check()
    pipe = subprocess.PIPE
    try:
        child = start(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, **options)
    except FileNotFoundError:
        return NOT_FOUND_EXIT_CODE, None, b"", raw(command[0] + ": not found")
    except (OSError, ValueError) as error:
        return CANNOT_EXECUTE_EXIT_CODE, None, b"", raw(f"{command[0]}: {error}")

    out, err = bytearray(), bytearray()
    with child:
        try:
            exceeded = converse(call, child, (out, err), time.monotonic() + seconds, limit)
        finally:
            if child.returncode is None:
                with contextlib.suppress(ProcessLookupError, PermissionError):
                    os.killpg(child.pid, signal.SIGKILL)
    code = child.returncode if child.returncode >= 0 else None
    return code, exceeded, bytes(out[:limit]), bytes(err[:limit])


def converse(
    call: Call, child: Any, outputs: Tuple[bytearray, bytearray], deadline: float, limit: int
) -> Optional[str]:
    """Feeds and drains a child until it ends, or returns the limit that it exceeded first."""
    unsent = memoryview(call.body)
    with selectors.PollSelector() as selector:
        selector.register(child.stdin, selectors.EVENT_WRITE)
        selector.register(child.stdout, selectors.EVENT_READ, outputs[0])
        selector.register(child.stderr, selectors.EVENT_READ, outputs[1])
        while child.returncode is None:
            call.check()
            if time.monotonic() > deadline:
                return "time"
            if not selector.get_map():
                with contextlib.suppress(subprocess.TimeoutExpired):
                    child.wait(CANCEL_CHECK_SECONDS)
                continue
            for key, _ in selector.select(CANCEL_CHECK_SECONDS):
                if key.data is None:
                    unsent = feed(key.fd, unsent)
                    if not unsent:
                        selector.unregister(key.fd)
                        child.stdin.close()
                    continue
                chunk = os.read(key.fd, 1 << 16)
                if not chunk:
                    selector.unregister(key.fd)
                key.data.extend(chunk)
                if len(key.data) > limit:
                    return "output"
    return None


def feed(pipe: int, unsent: memoryview) -> memoryview:
    try:
        return unsent[os.write(pipe, unsent[: select.PIPE_BUF]) :]
    except BrokenPipeError:
        return unsent[:0]
