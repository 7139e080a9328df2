"""A program's `setup`: shell lines whose variables and limits its runs inherit."""

import json
import os
import resource
import sys
from typing import Any, Dict, List, Tuple

from .files import remove_file
from .plan import Program
from .site import Site
from .spawning import NotOnPathError, inherited_environment, locate, spawn

LIMITS = [getattr(resource, name) for name in sorted(dir(resource)) if name.startswith("RLIMIT_")]
MOST_OUTPUT_BYTES = 64 * 1024
# What a shell sets for itself.
SHELL_VARIABLES = (b"_", b"SHLVL", b"OLDPWD")


def set_up(site: Site, programs: List[Program]) -> None:
    """Programs with the same lines share one run of them."""
    done: Dict[Tuple[Any, ...], Program] = {}
    for program in programs:
        first = done.setdefault((program.home, program.setup), program)
        if first is program:
            run_lines(site, program)
        else:
            program.environment = first.environment
            program.resource_limits, program.setup_failure = first.resource_limits, first.setup_failure


def run_lines(site: Site, program: Program) -> None:
    # Files, because a server that the lines leave running would hold a pipe open.
    output, report = scratch_file(site.plan.folder), scratch_file(site.plan.folder)
    runner = [os.fsencode(sys.executable), b"-I", b"-S", site.plan.folder + b"/runner.py", b"--surroundings"]
    then = b" ".join(b"'" + word.replace(b"'", b"'\\''") + b"'" for word in runner)
    words = [b"-c", (program.setup or "").encode(), b"setup", then]
    try:
        os.chdir(program.home)
        with open(os.devnull) as nothing:
            shell = shell_of(program.environment)
            pid = spawn(
                shell, [shell] + words, program.environment, (nothing.fileno(), report, output), False
            )
        status = os.waitpid(pid, 0)[1]
        said, found = contents(output)[-MOST_OUTPUT_BYTES:], contents(report)
    except OSError as error:
        status, said, found = 1, str(error).encode(errors="replace"), b""
    finally:
        os.close(output)
        os.close(report)
    if status != 0 or not found:
        last = " ".join(said.decode(errors="replace").strip().splitlines()[-2:])[-500:]
        program.setup_failure = (f"Its setup failed: {last or 'it left the shell'}. Mend `setup`.", said)
        return
    if said:
        site.keep_setup_output(said)
    variables, limits = json.loads(found.decode())
    program.environment = {name.encode("latin-1"): value.encode("latin-1") for name, value in variables}
    program.resource_limits = {
        kind: limit for kind, limit in zip(LIMITS, limits) if limit != resource.getrlimit(kind)[0]
    }


def print_surroundings() -> None:
    """Latin-1 carries any bytes through JSON."""
    pairs = [pair for pair in inherited_environment().items() if pair[0] not in SHELL_VARIABLES]
    variables = [[part.decode("latin-1") for part in pair] for pair in pairs]
    print(json.dumps([variables, [resource.getrlimit(kind)[0] for kind in LIMITS]]))


def shell_of(environment: Dict[bytes, bytes]) -> bytes:
    """`source`, `conda activate` and `module` expect bash."""
    try:
        return locate(b"bash", environment)
    except NotOnPathError:
        return b"/bin/sh"


def scratch_file(folder: bytes) -> int:
    path = b"%s/setup.%s.%d" % (folder, os.fsencode(os.uname().nodename), os.getpid())
    file = os.open(path, os.O_RDWR | os.O_CREAT | os.O_TRUNC | os.O_APPEND, 0o600)
    remove_file(path)
    return file


def contents(file: int) -> bytes:
    return os.pread(file, os.fstat(file).st_size, 0)
