"""Trellis's runner: starts one batch's programs without a shell, and records what each one used.

Usage: runner.py BATCH_FOLDER [ARRAY_INDEX]

The same file is the detached local pool and the Slurm array task. It needs Python 3.6 and nothing
else. A child inherits its parent's peak memory as the floor of its own, so the plan is streamed
and imports are few. protocol.ts describes the files that it reads and writes.
"""

import json
import os
import signal
import sys
import time
from typing import Any, Dict, Iterator, List, Optional, Set, Tuple

TICK_SECONDS = 0.1
HEARTBEAT_SECONDS = 10
# Many tasks share one file server, so on a cluster they seldom look for a cancellation.
CANCEL_POLL_SECONDS = {"local": 0.0, "slurm": 5.0}
# How long a program has between SIGTERM and SIGKILL.
GRACE_SECONDS = 2
SUSPENSION_SECONDS = 1
# Python ignores these, and its children would inherit that.
IGNORED_BY_PYTHON = (signal.SIGPIPE, signal.SIGXFSZ)
JOURNAL_LINES_AT_ONCE = 100
RESULT_BYTES = 64 * 1024
CREATE = os.O_WRONLY | os.O_CREAT | os.O_TRUNC

METRICS = (
    'type = "Done"\nexit_code = %d\n\n[wall_micros]\nsecs = %d\nnanos = %d\n\n[rusage]\n'
    "maxrss = %d\nixrss = %d\nidrss = %d\nisrss = %d\nminflt = %d\nmajflt = %d\nnswap = %d\n"
    "inblock = %d\noublock = %d\nmsgsnd = %d\nmsgrcv = %d\nnsignals = %d\nnvcsw = %d\n"
    "nivcsw = %d\n\n[rusage.utime]\nsecs = %d\nnanos = %d\n\n[rusage.stime]\nsecs = %d\n"
    "nanos = %d\n\n[trellis]\n"
)


class Run:
    """A line of the plan, and what became of it."""

    def __init__(self, line: bytes) -> None:
        fields = json.loads(line.decode())
        self.id: int = fields[0]
        self.program: int = fields[1]
        self.arguments: List[str] = fields[2]
        self.stdin: Optional[str] = fields[3]
        self.work_place: Optional[str] = fields[4]
        self.parent_place: Optional[str] = fields[5]
        self.time_limit: Optional[float] = fields[6]
        self.repeat: int = fields[7]
        self.place = f"{self.program}/{self.id}"
        # The result in the folder that it shares with its pipeline, as it was when this run began.
        self.shared_result = b""
        self.pid = 0
        self.started = self.wall = 0.0
        self.exit_code = 0
        self.usage: Tuple[float, ...] = (0,) * 16
        # Any of "signal", "stopped" and "error".
        self.notes: Dict[str, str] = {}
        self.doomed: Set[int] = set()
        self.kill_at: Optional[float] = None

    def succeeded(self) -> bool:
        return self.exit_code == 0 and not self.notes


class Pool:
    """Runs a slice of the plan, so many at a time, each child after its parent."""

    def __init__(self, folder: str, header: Dict[str, Any], runs: Iterator[Run]) -> None:
        self.folder, self.header, self.unread = folder, header, runs
        self.on_slurm = header["mode"] == "slurm"
        self.commands = [[word.encode() for word in command] for command in header["programs"]]
        self.environment = inherited_environment()
        self.machine = toml_lines(machine())
        self.journal = None
        if not self.on_slurm:
            self.journal = os.open(folder + "/journal", CREATE | os.O_APPEND, 0o666)
        self.unlogged_ends: List[str] = []
        self.unlogged_starts: Set[int] = set()
        self.running: Dict[int, Run] = {}
        self.ended: List[Run] = []
        self.ready: List[Run] = []
        # For each run that is read but not yet recorded, the children that wait for it.
        self.children: Dict[str, List[Run]] = {}
        self.cancelled: List[range] = []
        self.cancel_stamp: Optional[Tuple[int, int]] = None
        self.next_cancel_poll = self.next_heartbeat = 0.0
        self.terminated = self.ticking = False
        self.continued_at = -float("inf")
        # The last two ticks. A long gap between them, and then SIGCONT, is a suspension.
        self.ticks = (time.monotonic(),) * 2
        self.exit_code = 0

    def run(self) -> int:
        signal.signal(signal.SIGTERM, self.on_terminate)
        signal.signal(signal.SIGCONT, self.on_continue)
        signal.signal(signal.SIGALRM, self.on_tick)
        signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        try:
            while True:
                self.fill()
                self.write_journal()
                if self.ended:
                    self.record(self.ended.pop(0))
                    self.reap(os.WNOHANG)
                elif self.running:
                    self.reap(0)
                else:
                    return 128 + signal.SIGTERM if self.terminated else self.exit_code
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            # After a fault such as a full disk, nobody would be left to record or cancel these.
            for pids in self.process_trees(list(self.running.values())).values():
                send(pids, signal.SIGKILL)

    def fill(self) -> None:
        """Starts runs while there is room. A free processor comes before the paperwork, mostly."""
        threads = self.header["threads"]
        while len(self.running) < threads and len(self.ended) < threads and not self.terminated:
            run = self.next_run()
            if run is None:
                return
            if not self.start(run):
                self.release_children(run)
            self.reap(os.WNOHANG)

    def next_run(self) -> Optional[Run]:
        if self.ready:
            return self.ready.pop()
        for run in self.unread:
            self.children[run.place] = []
            if run.parent_place not in self.children:
                return run
            self.children[run.parent_place].append(run)
        return None

    def release_children(self, run: Run) -> None:
        self.ready.extend(reversed(self.children.pop(run.place)))

    def start(self, run: Run) -> bool:
        """Returns False for a run that is not ours to start."""
        self.read_cancellations()
        if self.is_cancelled(run) or not self.parent_succeeded(run):
            return False
        # A requeued task starts its unfinished runs afresh, and keeps the results that it has.
        if self.on_slurm and self.result_of(run.place):
            return False
        if run.work_place is not None:
            run.shared_result = self.result_of(run.work_place)
        folder = self.path("output", run.place)
        make_folder(folder)
        try:
            flags = CREATE if self.on_slurm else CREATE | os.O_EXCL
            stdout = os.open(folder + b"/stdout", flags, 0o666)
        except FileExistsError:
            return False
        stderr = os.open(folder + b"/stderr", CREATE, 0o666)
        self.unlogged_starts.add(run.id)
        self.write_journal()
        self.environment[b"TRELLIS_RUN"] = self.marker(run)
        self.environment[b"TRELLIS_REPEAT"] = b"%d" % run.repeat
        try:
            self.spawn(run, stdout, stderr)
        except (OSError, ValueError) as error:
            run.exit_code = 127 if isinstance(error, FileNotFoundError) else 126
            run.notes["error"] = explain_start_failure(error, self.commands[run.program][0])
            os.write(stderr, run.notes["error"].encode() + b"\n")
            self.ended.append(run)
        finally:
            os.close(stdout)
            os.close(stderr)
        return True

    def spawn(self, run: Run, stdout: int, stderr: int) -> None:
        command = self.commands[run.program] + [word.encode() for word in run.arguments]
        folder = self.path("output", run.work_place or run.place)
        os.chdir(folder)
        self.environment[b"PWD"] = folder
        stdin = os.open((run.stdin or os.devnull).encode(), os.O_RDONLY)
        try:
            run.started = time.monotonic()
            # Some clusters track a job by its process group, so there the program stays in ours.
            run.pid = spawn(command, self.environment, (stdin, stdout, stderr), not self.on_slurm)
            self.running[run.pid] = run
        finally:
            os.close(stdin)

    def reap(self, flags: int) -> None:
        while self.running:
            pid, status, usage = os.wait4(-1, flags)
            now = time.monotonic()
            if pid == 0:
                return
            run = self.running.pop(pid, None)
            if run is None:
                continue
            run.wall = now - run.started
            peak = usage.ru_maxrss // 1024 if sys.platform == "darwin" else usage.ru_maxrss
            run.usage = (usage.ru_utime, usage.ru_stime, peak) + tuple(usage)[3:]
            run.exit_code = os.WEXITSTATUS(status)
            if os.WIFSIGNALED(status):
                run.exit_code = 128 + os.WTERMSIG(status)
                run.notes["signal"] = signal_name(os.WTERMSIG(status))
            self.ended.append(run)
            flags = os.WNOHANG

    def record(self, run: Run) -> None:
        if run.doomed:
            send(run.doomed | self.process_trees([run])[run.pid], signal.SIGKILL)
        if run.work_place and run.shared_result not in (b"", self.result_of(run.work_place)):
            publish(self.metrics_path(run.work_place), run.shared_result.decode())
        if not self.was_interrupted(run):
            self.write_result(run)
            if not run.succeeded():
                self.exit_code = run.exit_code or 1
        self.release_children(run)

    def was_interrupted(self, run: Run) -> bool:
        """Whether the run ended because we are being ended. Then it has no result: it may be requeued."""
        if "stopped" in run.notes:
            return False
        # Slurm sends SIGCONT to every process and then SIGTERM, which may reach the program first.
        suspect = run.exit_code == 128 + signal.SIGTERM or time.monotonic() - self.continued_at < 1
        deadline = time.monotonic() + 1
        while self.on_slurm and suspect and not self.terminated and time.monotonic() < deadline:
            signal.pause()
        return self.terminated and (self.on_slurm or bool(run.doomed) or not run.succeeded())

    def write_result(self, run: Run) -> None:
        user, system = run.usage[:2]
        numbers = (run.exit_code,) + split(run.wall) + run.usage[2:] + split(user) + split(system)
        text = METRICS % numbers + self.machine + toml_lines(run.notes)
        if self.header["metrics"] != self.header["output"]:
            make_folder(self.path("metrics", run.place))
        publish(self.metrics_path(run.place), text)
        notes = json.dumps(run.notes) if run.notes else "{}"
        figures = ("%.6f,%.6f,%.6f" + ",%d" * 14) % ((run.wall,) + run.usage)
        self.unlogged_starts.discard(run.id)
        self.unlogged_ends.append(f"[{run.id},{run.exit_code},{notes},[{figures}]]\n")

    def parent_succeeded(self, run: Run) -> bool:
        if run.parent_place is None:
            return True
        text = self.result_of(run.parent_place)
        return b"\nexit_code = 0\n" in text and b"\nstopped = " not in text

    def result_of(self, place: str) -> bytes:
        text = read_file(self.metrics_path(place), RESULT_BYTES)
        return text if text.startswith(b'type = "Done"\n') else b""

    def on_tick(self, *_: object) -> None:
        # Handlers can interrupt one another, and a tick may outlast its period.
        if self.ticking:
            return
        self.ticking = True
        try:
            now = time.monotonic()
            self.ticks = (self.ticks[1], now)
            if not self.on_slurm or now - self.ticks[0] < SUSPENSION_SECONDS:
                self.tick(now)
        finally:
            self.ticking = False

    def tick(self, now: float) -> None:
        if now >= self.next_heartbeat and not self.on_slurm:
            self.next_heartbeat = now + HEARTBEAT_SECONDS
            os.utime(self.folder + "/owner")
        # Slurm itself cancels a task that has only one run.
        if now >= self.next_cancel_poll and (self.header["packed"] or not self.on_slurm):
            self.next_cancel_poll = now + CANCEL_POLL_SECONDS[self.header["mode"]]
            self.read_cancellations()
        runs = list(self.running.values())
        for run in runs:
            if not run.notes and self.is_cancelled(run):
                run.notes["stopped"] = "cancelled"
            elif not run.notes and self.is_overdue(run, now):
                run.notes["stopped"] = "timeout"
        self.stop([run for run in runs if not run.doomed and (run.notes or self.terminated)], now)
        for run in runs:
            if run.kill_at is not None and now >= run.kill_at:
                send({run.pid}, signal.SIGKILL)

    def is_overdue(self, run: Run, now: float) -> bool:
        if run.time_limit is None or now - run.started < run.time_limit:
            return False
        if self.on_slurm and not self.header["packed"]:
            # Somebody may have given the job more time since it was submitted.
            minutes = job_time_limit_minutes()
            if minutes > -(-run.time_limit // 60):
                run.time_limit = minutes * 60
        return now - run.started >= run.time_limit

    def stop(self, runs: List[Run], now: float) -> None:
        trees = self.process_trees(runs)
        for run in runs:
            run.doomed = trees[run.pid] | {run.pid}
            send(run.doomed, signal.SIGTERM)
            # A job that Slurm is ending has as long as Slurm gives it.
            if run.notes or not self.on_slurm:
                run.kill_at = now + GRACE_SECONDS

    def process_trees(self, runs: List[Run]) -> Dict[int, Set[int]]:
        """Each run's processes, by its pid. A negative number stands for a process group."""
        trees = descendants({b"TRELLIS_RUN=" + self.marker(run): run.pid for run in runs})
        return {pid: tree if self.on_slurm else tree | {-pid} for pid, tree in trees.items()}

    def on_terminate(self, *_: object) -> None:
        self.terminated = True

    def on_continue(self, *_: object) -> None:
        self.continued_at = now = time.monotonic()
        # As for Slurm, time spent suspended does not count.
        if self.on_slurm and now - self.ticks[0] >= SUSPENSION_SECONDS:
            for run in self.running.values():
                run.started = min(now, run.started + now - self.ticks[0])
        self.ticks = (now, now)

    def read_cancellations(self) -> None:
        path = self.folder + "/cancel"
        if not os.access(path, os.F_OK):
            return
        found = os.stat(path)
        if (found.st_mtime_ns, found.st_size) != self.cancel_stamp:
            ranges = json.loads(read_file(os.fsencode(path)).decode() or "[]")
            self.cancelled = [range(first, last + 1, step) for first, last, step in ranges]
            self.cancel_stamp = (found.st_mtime_ns, found.st_size)

    def is_cancelled(self, run: Run) -> bool:
        return any(run.id in ids for ids in self.cancelled)

    def marker(self, run: Run) -> bytes:
        return f"{self.header['tag']}/{run.id}".encode()

    def path(self, root: str, place: str) -> bytes:
        return f"{self.header[root]}/{place}".encode()

    def metrics_path(self, place: str) -> bytes:
        return self.path("metrics", place) + b"/metrics"

    def write_journal(self) -> None:
        """A start waits for the end that made room for it, or a reader would count one run too many."""
        lines = self.unlogged_ends
        if not self.ended:
            lines += [f"[{run_id}]\n" for run_id in self.unlogged_starts]
            self.unlogged_starts.clear()
        elif len(lines) < JOURNAL_LINES_AT_ONCE:
            return
        if lines and self.journal is not None:
            os.write(self.journal, "".join(lines).encode())
        lines.clear()


def spawn(
    command: List[bytes], environment: Dict[bytes, bytes], streams: Tuple[int, ...], own_group: bool
) -> int:
    if hasattr(os, "posix_spawn"):
        actions = [(os.POSIX_SPAWN_DUP2, fd, target) for target, fd in enumerate(streams)]  # novermin
        group: Dict[str, Any] = {"setpgroup": 0} if own_group else {}
        return os.posix_spawn(  # novermin
            command[0], command, environment, file_actions=actions, setsigdef=IGNORED_BY_PYTHON, **group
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
            os.execve(command[0], command, environment)
        except OSError as error:
            os.write(writer, str(error.errno).encode())
        finally:
            os._exit(126)
    os.close(writer)
    failure = os.read(reader, 16)
    os.close(reader)
    if failure:
        os.waitpid(pid, 0)
        raise OSError(int(failure), os.strerror(int(failure)), command[0])
    return pid


def explain_start_failure(error: Exception, program: bytes) -> str:
    if not isinstance(error, OSError):
        return f"Cannot start the program: {error}."
    name = error.filename if isinstance(error.filename, bytes) else program
    text = f"Cannot start the program: {name.decode(errors='replace')}: {error.strerror}."
    if name == program and os.access(program, os.X_OK):
        text += " Check that its #! line names an interpreter that exists here and ends without CR,"
        text += " or that it was built for this machine."
    return text


def descendants(roots: Dict[bytes, int]) -> Dict[int, Set[int]]:
    """The live processes under each root: by parentage, or for orphans by an inherited variable."""
    trees: Dict[int, Set[int]] = {pid: set() for pid in roots.values()}
    if not roots or not os.path.isdir("/proc"):
        return trees
    children: Dict[int, List[int]] = {}
    for name in filter(bytes.isdigit, os.listdir(b"/proc")):
        fields = read_file(b"/proc/%s/stat" % name).rpartition(b")")[2].split()
        if fields:
            children.setdefault(int(fields[1]), []).append(int(name))
        for variable in read_file(b"/proc/%s/environ" % name).split(b"\0"):
            if variable in roots:
                trees[roots[variable]].add(int(name))
    for root, tree in trees.items():
        if root in children.get(os.getpid(), []):
            tree.add(root)
        unvisited = list(tree)
        while unvisited:
            found = children.pop(unvisited.pop(), [])
            tree.update(found)
            unvisited.extend(found)
    return trees


def send(pids: Set[int], number: int) -> None:
    for pid in pids:
        try:
            os.kill(pid, number)
        except (ProcessLookupError, PermissionError):
            continue


def job_time_limit_minutes() -> float:
    """This task's time limit as Slurm has it now; 0 when Slurm does not say."""
    import subprocess

    job = os.environ["SLURM_ARRAY_JOB_ID"] + "_" + os.environ["SLURM_ARRAY_TASK_ID"]
    try:
        text = subprocess.check_output(["squeue", "-h", "-j", job, "-o", "%l"], timeout=5).decode()
        if text.strip() == "UNLIMITED":
            return float("inf")
        days, _, clock = text.strip().rpartition("-")
        hours, minutes, _seconds = ([0] + [int(part) for part in clock.split(":")])[-3:]
        return (int(days or 0) * 24 + hours) * 60 + minutes
    except (OSError, ValueError, subprocess.SubprocessError):
        return 0


def inherited_environment() -> Dict[bytes, bytes]:
    """The variables that we were started with, without the locale that Python adds."""
    pairs = [entry.partition(b"=") for entry in read_file(b"/proc/self/environ").split(b"\0")]
    return {name: value for name, _, value in pairs if name} or dict(os.environb)


def machine() -> Dict[str, str]:
    processor = os.uname().machine
    for line in read_file(b"/proc/cpuinfo", 4096).decode(errors="replace").splitlines():
        if line.startswith("model name"):
            processor = line.partition(":")[2].strip()
    return {"hostname": os.environ.get("SLURMD_NODENAME", os.uname().nodename), "processor": processor}


def signal_name(number: int) -> str:
    try:
        return signal.Signals(number).name
    except ValueError:
        return f"SIG{number}"


def split(seconds: float) -> Tuple[int, int]:
    return divmod(round(seconds * 1e6) * 1000, 10**9)


def toml_lines(table: Dict[str, str]) -> str:
    return "".join(f"{key} = {json.dumps(text, ensure_ascii=False)}\n" for key, text in table.items())


def read_file(path: bytes, limit: int = -1) -> bytes:
    try:
        with open(path, "rb") as file:
            return file.read(limit)
    except OSError:
        return b""


def write_file(path: bytes, text: str) -> None:
    data = text.encode(errors="replace")
    file = os.open(path, CREATE, 0o666)
    try:
        while data:
            data = data[os.write(file, data) :]
    finally:
        os.close(file)


def publish(path: bytes, text: str) -> None:
    """Writes a result whole or not at all. What the program itself gave that name is moved aside."""
    try:
        write_file(path + b".trellis", text)
    except (FileNotFoundError, PermissionError):
        # The program removed or locked its own folder, which is no reason to stop the others.
        folder = os.path.dirname(path)
        make_folder(folder)
        os.chmod(folder, os.stat(folder).st_mode | 0o700)
        write_file(path + b".trellis", text)
    aside = path
    while os.access(aside, os.F_OK):
        aside += b".program"
    if aside != path:
        os.rename(path, aside)
    os.rename(path + b".trellis", path)


def make_folder(path: bytes) -> None:
    try:
        os.mkdir(path)
    except OSError:
        os.makedirs(path, exist_ok=True)


def claim(folder: str, owner: Dict[str, Any]) -> bool:
    """Whether the batch is ours. Trellis claims one that it has given up on, so that none runs twice."""
    path, text = os.fsencode(folder + "/owner"), json.dumps(owner)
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


def read_slice(path: str, task: int) -> Tuple[Dict[str, Any], Iterator[Run]]:
    plan = open(path, "rb")  # noqa: SIM115 - the iterator reads on for as long as we live
    header = json.loads(plan.readline().decode())
    table, width = plan.tell(), header["offsetWidth"]
    plan.seek(table + task * width)
    start, end = int(plan.read(width)), int(plan.read(width))
    body = table + (header["tasks"] + 1) * width + 1
    plan.seek(body + start)

    def runs(remaining: int) -> Iterator[Run]:
        while remaining > 0:
            line = plan.readline()
            remaining -= len(line)
            yield Run(line)

    return header, runs(end - start)


def run_task(folder: str, task: int) -> int:
    if not claim(folder, {"jobId": int(os.environ["SLURM_ARRAY_JOB_ID"])}):
        print("Trellis gave up on this submission and will send its runs again; nothing to do.")
        return 0
    started = os.fsencode(f"{folder}/started/{task}")
    make_folder(os.path.dirname(started))
    write_file(started, "")
    pool = Pool(folder, *read_slice(folder + "/plan", task))
    exit_code = pool.run()
    if pool.terminated:
        os.unlink(started)
    return exit_code


def run_pool(folder: str) -> int:
    if not claim(folder, {"pid": os.getpid(), "node": os.uname().nodename, **machine()}):
        return 0
    Pool(folder, *read_slice(folder + "/plan", 0)).run()
    write_file(os.fsencode(folder + "/done"), "")
    return 0


if __name__ == "__main__":
    try:
        sys.exit(run_task(sys.argv[1], int(sys.argv[2])) if sys.argv[2:] else run_pool(sys.argv[1]))
    except OSError as fault:
        sys.exit(f"Trellis's runner stopped: {fault}")
