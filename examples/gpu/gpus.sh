#!/bin/sh
# Slurm names the GPUs that a run may use in CUDA_VISIBLE_DEVICES.
echo "host: $(uname -n)"
echo "devices: ${CUDA_VISIBLE_DEVICES-}"
if command -v nvidia-smi >/dev/null; then
  nvidia-smi --query-gpu="$1" --format=csv
else
  echo "nvidia-smi is not installed here."
fi
