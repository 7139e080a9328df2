#!/bin/sh
awk '$1 == "devices:" { print "gpus=" split($2, devices, ",") }' "$1"
