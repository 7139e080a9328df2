"""Trellis's runner: starts one batch's programs without a shell, and records what each one used.

It is both the detached local pool and the Slurm array task, and needs Python 3.6 and nothing else.
source.ts ships it as one file, and protocol.ts describes the files that it reads and writes.
"""
