#!/usr/bin/env python3
"""An afterscript gets the path of a run's output. Each name=value line that it prints becomes a column."""

import sys

with open(sys.argv[1]) as output:
    summary = output.readline()
    numbers = [float(line) for line in output]
if numbers != sorted(numbers):
    sys.exit("The numbers are not in order.")
print(f"comparisons={summary.split()[-2]}")
