"""Starting a program without a shell."""

import os
import signal
from typing import Any, Dict, List, Tuple

from .files import read_file

# Python ignores these, and its children would inherit that.
IGNORED_BY_PYTHON = (signal.SIGPIPE, signal.SIGXFSZ)


def spawn(
    path: bytes,
    command: List[bytes],
    environment: Dict[bytes, bytes],
    streams: Tuple[int, ...],
    own_group: bool,
) -> int:
    if hasattr(os, "posix_spawn"):
        actions = [(os.POSIX_SPAWN_DUP2, fd, target) for target, fd in enumerate(streams)]  # novermin
        group: Dict[str, Any] = {"setpgroup": 0} if own_group else {}
        return os.posix_spawn(  # novermin
            path, command, environment, file_actions=actions, setsigdef=IGNORED_BY_PYTHON, **group
        )
    # Before Python 3.8. The pipe closes on a successful exec, or carries the error back.
    reader, writer = os.pipe()
    pid = os.fork()
    if pid == 0:
        try:
            if own_group:
                os.setpgid(0, 0)
            for target, fd in enumerate(streams):
                os.dup2(fd, target)
            for number in IGNORED_BY_PYTHON:
                signal.signal(number, signal.SIG_DFL)
            os.execve(path, command, environment)
        except OSError as error:
            os.write(writer, str(error.errno).encode())
        finally:
            os._exit(126)
    os.close(writer)
    failure = os.read(reader, 16)
    os.close(reader)
    if failure:
        os.waitpid(pid, 0)
        raise OSError(int(failure), os.strerror(int(failure)), path)
    return pid


def locate(name: bytes, environment: Dict[bytes, bytes]) -> bytes:
    """A program's path, as a shell in the current folder would find it."""
    if b"/" in name:
        return name
    for folder in environment.get(b"PATH", os.defpath.encode()).split(b":"):
        path = os.path.join(folder or b".", name)
        if os.access(path, os.X_OK) and os.path.isfile(path):
            return path
    raise NotOnPathError(name, environment)


class NotOnPathError(FileNotFoundError):
    def __init__(self, name: bytes, environment: Dict[bytes, bytes]) -> None:
        folders = environment.get(b"PATH", b"").split(b":")
        word = name.decode(errors="replace")
        advice = "Install it, or put it on the PATH with `setup`"
        if os.path.isfile(name):
            advice = f"For the project's own file, write ./{word}"
        elif any(os.path.isfile(os.path.join(folder, name + b"3")) for folder in folders):
            advice = f"Write {word}3, or activate an environment with `setup`"
        super().__init__(f"{word} is not on the PATH of {os.uname().nodename}. {advice}")


def explain_start_failure(error: Exception, program: bytes) -> str:
    if not isinstance(error, OSError) or error.strerror is None:
        return f"Cannot start the program: {error}."
    name = error.filename if isinstance(error.filename, bytes) else program
    text = f"Cannot start the program: {name.decode(errors='replace')}: {error.strerror}."
    if name == program and os.access(program, os.X_OK):
        text += " Check that its #! line names an interpreter that exists here and ends without CR,"
        text += " or that it was built for this machine."
    elif name == program and os.path.isfile(program):
        text += " Make it executable with chmod +x, or name its interpreter before it."
    return text


def inherited_environment() -> Dict[bytes, bytes]:
    """The variables that we were started with, without the locale that Python adds."""
    pairs = [entry.partition(b"=") for entry in read_file(b"/proc/self/environ").split(b"\0")]
    return {name: value for name, _, value in pairs if name} or dict(os.environb)
