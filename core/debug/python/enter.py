"""Usage: enter.py WORDS...

The runner starts this in place of a run's command, in the run's folder and environment. It finds the
program to debug among the words, prints the greeting of protocol.ts, and becomes that program's debug
adapter. In a shell line or script it goes before each command that may be that program.
"""

import json
import mmap
import os
import re
import shlex
import shutil
import socket
import subprocess
import sys
from typing import Any, Dict, List, NoReturn, Optional, Tuple

WINDOWS = os.name == "nt"
HERE = os.path.dirname(os.path.abspath(__file__))
SHIMS = os.path.join(HERE, "shims")
# The session's stdin, stdout and stderr, which pass through the runner and any shell untouched.
REQUESTS, REPLIES, CONSOLE = 7, 8, 6
# Set for the commands of a shell, of which only one is to be debugged.
IN_SHELL = "TRELLIS_DEBUG_IN_SHELL"
FIRST_GDB = 14

PYTHON = re.compile(r"(python|pypy)[\d.]*(\.exe)?$|py(\.exe)?$")
SHELL = re.compile(r"(ba|da)?sh$")
INTERPRETER = re.compile(
    r"(Rscript|R|julia|java|node|perl|ruby|matlab|octave|[zkc]sh|tcsh|fish|make|cargo|go)$"
)
LAUNCHER = re.compile(r"torchrun|torch\.distributed\.\w+|accelerate|deepspeed|horovodrun")
NATIVE = (b"\x7fELF", b"\xcf\xfa\xed\xfe", b"\xca\xfe\xba\xbe")
WORD = r"""(?:[^\s;&|()<>'"\\]|\\.|'[^']*'|"(?:[^"\\]|\\.)*")+"""
# What may stand before a command's name, and then all up to the command's end.
COMMAND = re.compile(
    rf"(\s*(?:(?:\w+=(?:{WORD})?|do|then|else|if|exec|time|[!{{])\s+)*)((?:{WORD}|[<>]&?|[ \t])+)", re.S
)

with open(os.path.join(HERE, "session.json"), encoding="utf-8") as session_file:
    SESSION: Dict[str, Any] = json.load(session_file)


def main(words: List[str]) -> None:
    in_shell = os.environ.pop(IN_SHELL, None) is not None
    if in_shell:
        leave_shell()
    elif not WINDOWS:
        os.dup2(CONSOLE, 1)
        os.dup2(CONSOLE, 2)
    if not shutil.which(words[0]) and not WINDOWS and (in_shell or not os.path.isfile(words[0])):
        if in_shell:
            sys.exit(f"{words[0]}: not found")
        refuse(f"{words[0]} is not on the PATH of {socket.gethostname()}.", "Put it there with `setup`.")

    plain = without_launcher(words)
    whole = interpreter_of(plain[0]) + ([locate(plain[0])] + plain[1:])
    is_script = len(whole) > len(plain)
    python, native = find_python(whole if is_script else plain), find_native(plain, in_shell)
    if python and (not in_shell or (is_projects(python[1]) and claim())):
        debug_python(*python)
    if not python and not WINDOWS and SHELL.match(os.path.basename(whole[0])):
        run_shell(whole if is_script else plain)
    if not python and native is not None and (not in_shell or claim()):
        debug_native(plain[:native], plain[native:])
    if in_shell:
        os.execvp(words[0], words)
    refuse(
        f"Trellis cannot debug {os.path.basename(whole[0])}.",
        "It debugs Python, and native programs on Linux. For others, open a shell on a node.",
    )


def locate(name: str) -> str:
    return os.path.abspath(shutil.which(name) or name)


def head_of(name: str) -> bytes:
    try:
        with open(locate(name), "rb") as file:
            return file.readline(1024)
    except OSError:
        return b""


def interpreter_of(name: str) -> List[str]:
    """A shim of pyenv or conda is a script too, but its name says more."""
    head = head_of(name)
    if PYTHON.match(os.path.basename(name)):
        return []
    if not head.startswith(b"#!"):
        return ["python3"] if name.endswith(".py") else []
    words = os.fsdecode(head[2:]).split()
    return [word for word in words[1:] if word != "-S"] if words and words[0].endswith("/env") else words


def without_launcher(words: List[str]) -> List[str]:
    """We are in a job step already, and only one process can talk to the editor."""
    if os.path.basename(words[0]) not in ("srun", "mpirun", "mpiexec"):
        return words
    later = (at for at in range(1, len(words)) if not words[at].startswith("-") and shutil.which(words[at]))
    return words[next(later, 0) :]


def find_python(words: List[str]) -> Optional[Tuple[List[str], List[str]]]:
    """What starts the interpreter, such as `uv run python`, and what is given to it."""
    for at, word in enumerate(words):
        # Further on, the word may be a mere argument.
        is_given_code = any(rest == "-m" or rest.endswith(".py") for rest in words[at + 1 :])
        if PYTHON.match(os.path.basename(word)) and (at == 0 or is_given_code):
            # Windows has many stand-ins for these names, among which the runner has chosen for us.
            name = sys.executable if WINDOWS and at == 0 and not os.path.isfile(word) else word
            return words[:at] + [name], words[at + 1 :]
        if word.endswith(".py") and "run" in words[1:at]:
            return words[:at] + ["python"], words[at:]
    return None


def find_native(words: List[str], in_shell: bool) -> Optional[int]:
    """The place of the user's own program, after any tools of the system such as `env` and `time`."""
    places = [at for at, word in enumerate(words) if shutil.which(word) and head_of(word).startswith(NATIVE)]
    own = [at for at in places if not locate(words[at]).startswith(("/usr/bin/", "/bin/"))]
    # A shell's other commands are not the user's, wherever they are installed.
    chosen = [at for at in own if "/" in words[at]] if in_shell else own or places
    return None if WINDOWS or not chosen or INTERPRETER.match(os.path.basename(words[0])) else chosen[0]


def launch_of(arguments: List[str]) -> Dict[str, Any]:
    """Python's command line as debugpy takes it."""
    at = 0
    while at < len(arguments) and re.match(r"-[^mc]", arguments[at]):
        at += 2 if arguments[at] in ("-X", "-W") else 1
    flags, (first, *rest) = arguments[:at], arguments[at:] or ["-"]
    if first[:2] in ("-m", "-c"):
        name, *rest = ([first[2:]] if first[2:] else []) + rest or [""]
        return {"pythonArgs": flags, "module" if first[1] == "m" else "code": name, "args": rest}
    return {"pythonArgs": flags, "program": first, "args": rest}


def is_projects(arguments: List[str]) -> bool:
    """Whether Python is to run a script or a module of the project, and not such as pip."""
    launch = launch_of(arguments)
    name = launch.get("module", "").split(".")[0]
    return any(os.path.exists(path) for path in (launch.get("program", ""), name, name + ".py"))


def claim() -> bool:
    try:
        os.mkdir(os.path.join(HERE, "claimed"))
    except FileExistsError:
        return False
    return True


def run_shell(words: List[str]) -> NoReturn:
    enter = " ".join(shlex.quote(word) for word in (sys.executable, "-I", "-S", os.path.abspath(__file__)))

    def marked(command: Any) -> str:
        text, before = command.group(2), command.string[: command.start()]
        if "<<" in before or re.search(r"(\)|[$(]\()$", before):
            # It is in a here-document or a substitution, or goes on from one.
            return str(command.group(0))
        may_be = re.match(r"\S*/|\"?\$", text) or re.search(r"\bpython[\d.]*\s|\.py\b|\.sh\b", text)
        is_builtin = re.match(r"(\.|source|module|export|echo|for|case|cd|test|\[|#)(\s|$)|\w+=|[<>]", text)
        return str(command.group(1) + (f"{enter} " if may_be and not is_builtin else "") + text)

    os.makedirs(SHIMS, exist_ok=True)
    for name in ("python", "python3"):
        with open(os.open(os.path.join(SHIMS, name), os.O_WRONLY | os.O_CREAT, 0o700), "wb") as shim:
            shim.write(os.fsencode(f'#!/bin/sh\nexec {enter} {name} "$@"\n'))
        # A function still comes first after the script has activated an environment.
        os.environ[f"BASH_FUNC_{name}%%"] = f'() {{ {enter} {name} "$@"\n}}'
    os.environ["PATH"] = SHIMS + os.pathsep + os.environ.get("PATH", os.defpath)
    os.environ[IN_SHELL] = "1"
    if words[1:2] == ["-c"] and len(words) > 2:
        words = words[:2] + [COMMAND.sub(marked, words[2])] + words[3:]
    else:
        words = [shutil.which("bash") or words[0]] + words[1:]
    os.execvp(words[0], words)


def leave_shell() -> None:
    folders = os.environ.get("PATH", "").split(os.pathsep)
    os.environ["PATH"] = os.pathsep.join(folder for folder in folders if folder != SHIMS)
    for name in ("python", "python3"):
        os.environ.pop(f"BASH_FUNC_{name}%%", None)


def debug_python(start: List[str], arguments: List[str]) -> NoReturn:
    launch = launch_of(arguments)
    if launch.get("program") == "-":
        refuse("The command gives Python no script.", "Put the code in a file, and name that in `command`.")
    notes = []
    if LAUNCHER.fullmatch(launch.get("module") or os.path.basename(launch.get("program", ""))):
        notes.append(
            "Its workers do not stop at breakpoints. To debug one, start the script with python itself."
        )
    if start[1:2] == ["run"] and os.path.basename(start[0]) in ("conda", "mamba"):
        start = start[:2] + ["--no-capture-output"] + start[2:]
    with open(os.path.join(HERE, "start_debugpy.py"), encoding="utf-8") as file:
        source = file.read()
    greeting = {**surroundings(), "adapter": "debugpy", "launch": launch, "notes": notes}
    become(start + ["-c", source, SESSION["mark"], json.dumps(greeting), stdin_path(), start[0]], b"")


def debug_native(prefix: List[str], words: List[str]) -> NoReturn:
    program, release = locate(words[0]), gdb_release()
    if release < FIRST_GDB:
        found = f"is release {release}" if release else "is missing, or was built without Python"
        refuse(
            f"A native program takes gdb {FIRST_GDB} or later, and gdb on {socket.gethostname()} {found}.",
            'Put a newer one on the PATH with `setup`: see "module avail gdb", '
            'or run "conda install -c conda-forge gdb".',
        )
    with open(program, "rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as data:
        has_lines = any(data.rfind(name) >= 0 for name in (b"debug_line", b".gnu_debuglink"))
    notes = (
        []
        if has_lines
        else ["It has no debug information, so breakpoints cannot be set. Compile it with -g."]
    )
    settings = [
        "style enabled off",
        "debuginfod enabled off",
        """exec-wrapper /bin/sh -c 'exec "$0" "$@" <"$TRELLIS_STDIN"'""",
        "environment SHELL=" + os.environ.get("SHELL", "/bin/sh"),
    ]
    # gdb quotes the arguments for sh, and gives them to $SHELL.
    os.environ.update(SHELL="/bin/sh", TRELLIS_STDIN=stdin_path())
    options = [word for setting in settings for word in ("-iex", "set " + setting)]
    greeting = {"adapter": "gdb", "launch": {"program": program, "args": words[1:]}, "notes": notes}
    become(
        prefix + ["gdb", "-q", "-i", "dap"] + options + [program], greeting_of({**surroundings(), **greeting})
    )


def gdb_release() -> int:
    """Its protocol is written in Python, so that is asked."""
    command = ["gdb", "-nx", "-batch", "-ex", "python print(gdb.VERSION)"]
    try:
        said = subprocess.check_output(command, stdin=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    except (OSError, subprocess.CalledProcessError):
        return 0
    release = re.search(rb"(\d+)\.\d", said)
    return int(release.group(1)) if release else 0


def surroundings() -> Dict[str, Any]:
    node = os.environ.get("SLURMD_NODENAME") or socket.gethostname()
    return {"node": node, "real": {root: os.path.realpath(root) for root in SESSION["roots"]}}


def stdin_path() -> str:
    """By which the debugged program can open what is our stdin now, be that a pipe."""
    if not os.path.isdir("/proc/self/fd") or WINDOWS:
        return str(SESSION["stdin"] or os.devnull)
    kept = os.dup(0)
    os.set_inheritable(kept, True)
    return f"/proc/{os.getpid()}/fd/{kept}"


def greeting_of(fields: Dict[str, Any]) -> bytes:
    return f"\n{SESSION['mark']}{json.dumps(fields)}\n".encode()


def refuse(reason: str, next_step: str) -> NoReturn:
    become([], greeting_of({"reason": reason, "nextStep": next_step}))


def become(command: List[str], greeting: bytes) -> NoReturn:
    """Connects to the editor. Windows passes no descriptors on, and has no exec."""
    requests, replies = REQUESTS, REPLIES
    if WINDOWS:
        binary = getattr(os, "O_BINARY", 0)
        requests = os.open(SESSION["pipes"][0], os.O_RDONLY | binary)
        replies = os.open(SESSION["pipes"][1], os.O_WRONLY | binary)
    os.write(replies, greeting)
    if not command:
        sys.exit(1)
    if WINDOWS:
        sys.exit(subprocess.call(command, stdin=requests, stdout=replies))
    os.dup2(requests, 0)
    os.dup2(replies, 1)
    os.dup2(CONSOLE, 2)
    for descriptor in (REQUESTS, REPLIES, CONSOLE):
        os.close(descriptor)
    os.execvp(command[0], command)


if __name__ == "__main__":
    main(sys.argv[1:])
