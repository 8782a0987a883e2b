#!/usr/bin/env bash
# The paper's campaign as a Slurm array, into a folder that all tasks share:
#   sbatch examples/slurm_array.sh results/paper
# When all have ended, the same campaign without --shard fills any gap and writes the whole CSV.
#SBATCH --job-name=peco
#SBATCH --array=1-10
#SBATCH --cpus-per-task=4
#SBATCH --time=00:30:00
set -euo pipefail
peco-bridge campaign paper --peer mock --out "$1" --jobs "$SLURM_CPUS_PER_TASK" \
  --shard "$SLURM_ARRAY_TASK_ID/$SLURM_ARRAY_TASK_COUNT" "${@:2}"
