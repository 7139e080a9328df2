#!/bin/sh
# Labels are matched against what an afterscript prints.
cat "$1"
