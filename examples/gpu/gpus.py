#!/usr/bin/env python3
"""Slurm names the GPUs that a run may use in CUDA_VISIBLE_DEVICES."""

import os
import shutil
import socket
import subprocess
import sys

print("host:", socket.gethostname())
print("devices:", os.environ.get("CUDA_VISIBLE_DEVICES", ""), flush=True)
if shutil.which("nvidia-smi"):
    sys.exit(subprocess.call(["nvidia-smi", f"--query-gpu={sys.argv[1]}", "--format=csv"]))
print("nvidia-smi is not installed here.")
