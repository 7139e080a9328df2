#!/bin/sh
# The run ends with a JSON object, whose keys become columns of the results.
tail -n 1 "$1"
