"""Usage: runner.py BATCH_FOLDER [ARRAY_INDEX]"""

import os
import sys

from .files import claim, make_folder, write_file
from .plan import read_slice
from .pool import Pool
from .results import machine
from .site import Site, SlurmTask


def main() -> None:
    try:
        sys.exit(run_task(sys.argv[1], int(sys.argv[2])) if sys.argv[2:] else run_pool(sys.argv[1]))
    except OSError as fault:
        sys.exit(f"Trellis's runner stopped: {fault}")


def run_task(folder: str, task: int) -> int:
    if not claim(folder, {"jobId": int(os.environ["SLURM_ARRAY_JOB_ID"])}):
        print("Trellis gave up on this submission and will send its runs again; nothing to do.")
        return 0
    started = os.fsencode(f"{folder}/started/{task}")
    make_folder(os.path.dirname(started))
    write_file(started, "")
    header, runs = read_slice(folder + "/plan", task)
    pool = Pool(SlurmTask(folder, header["packed"]), header, runs)
    exit_code = pool.run()
    if pool.terminated:
        os.unlink(started)
    return exit_code


def run_pool(folder: str) -> int:
    if not claim(folder, {"pid": os.getpid(), "node": os.uname().nodename, **machine()}):
        return 0
    Pool(Site(folder), *read_slice(folder + "/plan", 0)).run()
    write_file(os.fsencode(folder + "/done"), "")
    return 0
