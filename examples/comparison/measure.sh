#!/bin/sh
# An afterscript gets the path of a run's output. Each name=value line that it
# prints becomes a column of the results.
set -e
tail -n +2 "$1" | sort -n -c
awk 'NR == 1 { print "comparisons=" $(NF - 1) }' "$1"
