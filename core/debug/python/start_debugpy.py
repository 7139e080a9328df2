"""Usage: python -c THIS MARK GREETING STDIN STARTER

Runs in the user's own Python, which may be in a container or behind `uv run`. It completes the greeting, and
becomes debugpy's adapter.
"""

import sys

# The project's own modules must not be taken for the library's.
sys.path = [folder for folder in sys.path if folder]

import importlib.util  # noqa: E402
import json  # noqa: E402
import os  # noqa: E402
import shlex  # noqa: E402
import shutil  # noqa: E402
import subprocess  # noqa: E402
import sysconfig  # noqa: E402

# debugpy gives a program no stdin of the user's choice.
WITH_STDIN = """import os, sys
os.dup2(os.open(sys.argv[1], os.O_RDONLY | getattr(os, "O_BINARY", 0)), 0)
command = [sys.executable] + sys.argv[2:]
if os.name != "nt":
    os.execv(command[0], command)
import subprocess
sys.exit(subprocess.call(command, stdin=0))"""


def main(mark: str, fields: str, stdin: str, starter: str) -> None:
    greeting, debugpy = json.loads(fields), importlib.util.find_spec("debugpy")
    if debugpy and debugpy.origin:
        python = [sys.executable, "-c", WITH_STDIN, stdin]
        greeting["launch"].update(python=python, debugLauncherPython=sys.executable, cwd=os.getcwd())
    else:
        reason = f"Debugging Python takes debugpy, which the run's Python on {greeting['node']} lacks."
        greeting = {
            "reason": reason,
            "nextStep": "Install it with: " + installation(os.path.basename(starter)),
        }
    os.write(1, f"\n{mark}{json.dumps(greeting)}\n".encode())
    if not debugpy or not debugpy.origin:
        sys.exit(1)
    command = [sys.executable, os.path.join(os.path.dirname(debugpy.origin), "adapter")]
    if os.name == "nt":
        sys.exit(subprocess.call(command, stdin=0, stdout=1))
    os.execv(command[0], command)


def installation(starter: str) -> str:
    python = subprocess.list2cmdline([sys.executable]) if os.name == "nt" else shlex.quote(sys.executable)
    is_environment = sys.prefix != sys.base_prefix
    if starter in ("uv", "poetry", "pixi", "pdm"):
        return f"{starter} add debugpy"
    if not importlib.util.find_spec("pip"):
        if shutil.which("uv"):
            return f"uv pip install --python {python} debugpy"
        user = "" if is_environment else " --user"
        return f"{python} -m ensurepip{user} && {python} -m pip install{user} debugpy"
    if is_environment:
        return f"{python} -m pip install debugpy"
    if os.path.exists(os.path.join(sysconfig.get_path("stdlib"), "EXTERNALLY-MANAGED")):
        return f"{python} -m pip install --user --break-system-packages debugpy"
    return f"{python} -m pip install {'' if os.access(sys.prefix, os.W_OK) else '--user '}debugpy"


if __name__ == "__main__":
    main(*sys.argv[1:])
