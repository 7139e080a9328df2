#!/usr/bin/env python3
"""The run ends with a JSON object, whose keys become columns of the results."""

import sys

with open(sys.argv[1]) as output:
    print(output.read().splitlines()[-1])
