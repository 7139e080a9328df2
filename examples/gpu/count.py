#!/usr/bin/env python3
"""Makes the number of GPUs that a run was given a column of the results."""

import sys

with open(sys.argv[1]) as output:
    for line in output:
        if line.startswith("devices:"):
            devices = line.replace(",", " ").split()[1:]
            print(f"gpus={len(devices)}")
