#!/usr/bin/env python3
"""Labels are matched against what an afterscript prints."""

import sys

with open(sys.argv[1]) as output:
    print(output.read())
