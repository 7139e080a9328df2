"""Runs a command that the client talks to while it runs, on pipes or on a terminal."""

import contextlib
import fcntl
import os
import select
import signal
import struct
import subprocess
import termios
import threading
import time
from typing import Any, Dict, List, Optional

from trellis_calls import Call, Reply, raw
from trellis_processes import environment, start

# No more than this is under way to the client, so that a flood holds up neither Ctrl+C nor other requests.
WINDOW_BYTES = 128 * 1024
CHUNK_BYTES = 32 * 1024
TICK_MS = 100
# srun needs a moment to give its allocation back.
HANG_UP_SECONDS = 30
STDOUT, STDERR = 1, 2


def stream(
    call: Call,
    command: List[str],
    cwd: Optional[str],
    env: Dict[str, str],
    unset: List[str],
    size: Optional[List[int]],
    lease: Optional[float],
) -> Reply:
    """Answers with the exit status, as a shell would give it."""
    options = {"cwd": cwd and raw(cwd), "env": environment(env, unset)}
    with contextlib.ExitStack() as stack:
        talk = Talk(call, stack)
        child = talk.start_on_terminal(command, size, options) if size else talk.start(command, options)
        try:
            threading.Thread(target=supervise, args=(call, child, lease), daemon=True).start()
            talk.relay(child)
        finally:
            hang_up(child)
    status = child.wait()
    return (128 - status if status < 0 else status), b""


def supervise(call: Call, child: Any, lease: Optional[float]) -> None:
    """Apart from the relay, which a dead link can block."""
    while child.poll() is None and not call.cancelled:
        if lease and time.monotonic() > call.fed_at + lease:
            break
        time.sleep(TICK_MS / 1000)
    hang_up(child)
    try:
        child.wait(HANG_UP_SECONDS)
    except subprocess.TimeoutExpired:
        os.killpg(child.pid, signal.SIGKILL)


def hang_up(child: Any) -> None:
    if child.poll() is None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(child.pid, signal.SIGHUP)
            os.killpg(child.pid, signal.SIGCONT)


class Talk:
    def __init__(self, call: Call, stack: contextlib.ExitStack) -> None:
        self.call, self.stack = call, stack
        self.input = -1
        self.outputs: Dict[int, int] = {}
        self.unsent = bytearray()
        self.input_ends = False
        self.room = WINDOW_BYTES

    def start(self, command: List[str], options: Dict[str, Any]) -> Any:
        pipe = subprocess.PIPE
        child: Any = start(command, stdin=pipe, stdout=pipe, stderr=pipe, bufsize=0, **options)
        for file in (child.stdin, child.stdout, child.stderr):
            self.stack.enter_context(file)
        self.input = child.stdin.fileno()
        self.outputs = {child.stdout.fileno(): STDOUT, child.stderr.fileno(): STDERR}
        return child

    def start_on_terminal(self, command: List[str], size: List[int], options: Dict[str, Any]) -> Any:
        self.input, terminal = os.openpty()
        self.stack.callback(os.close, self.input)
        self.outputs = {self.input: STDOUT}
        self.resize(size)
        streams = {"stdin": terminal, "stdout": terminal, "stderr": terminal}
        try:
            return start(
                command, preexec_fn=lambda: fcntl.ioctl(0, termios.TIOCSCTTY, 0), **streams, **options
            )
        finally:
            os.close(terminal)

    def resize(self, size: List[int]) -> None:
        columns, rows = size
        fcntl.ioctl(self.input, termios.TIOCSWINSZ, struct.pack("HHHH", rows, columns, 0, 0))

    def relay(self, child: Any) -> None:
        """Until the child has ended and all that it wrote is sent. What it left running is not waited for."""
        os.set_blocking(self.input, False)
        bell = self.stack.enter_context(self.call.doorbell())
        last_words = WINDOW_BYTES
        while last_words > 0:
            has_ended = child.poll() is not None
            self.take_orders(child)
            # `select` works on a terminal everywhere, and `poll` does not on macOS.
            sources = list(self.outputs) if self.room > 0 or has_ended else []
            sinks = [self.input] if self.unsent else []
            ready, free, _ = select.select([bell, *sources], sinks, [], 0 if has_ended else TICK_MS / 1000)
            if free:
                self.write()
            if bell in ready:
                os.read(bell, CHUNK_BYTES)
            sent = sum(self.read(source) for source in ready if source != bell)
            if has_ended:
                last_words = last_words - sent if sent else 0

    def take_orders(self, child: Any) -> None:
        while self.call.inbox:
            order, data = self.call.inbox.popleft()
            self.unsent += data
            self.room += order.get("taken", 0)
            self.input_ends = self.input_ends or "end" in order
            if "size" in order:
                self.resize(order["size"])
            if "hangUp" in order:
                self.call.cancelled = True
        if self.input_ends and child.stdin and not self.unsent:
            child.stdin.close()

    def write(self) -> None:
        try:
            del self.unsent[: os.write(self.input, self.unsent[:CHUNK_BYTES])]
        except BlockingIOError:
            pass
        except OSError:
            self.unsent.clear()

    def read(self, source: int) -> int:
        try:
            data = os.read(source, CHUNK_BYTES)
        except BlockingIOError:
            return 0
        except OSError:
            # How a terminal says that nobody has it open any more.
            data = b""
        if data:
            self.room -= len(data)
            self.call.send({"output": self.outputs[source]}, data)
        else:
            del self.outputs[source]
        return len(data)
