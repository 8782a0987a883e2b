#!/usr/bin/env bash
# The paper's campaign as a Slurm array, into a folder that all tasks share:
#   sbatch examples/slurm_array.sh results/paper
# Any array, such as 0-9, 3,7 or 0-20:5, shares out the whole campaign and skips finished runs.
# When all have ended, the same campaign without --shard fills any gap and writes the whole CSV.
#SBATCH --job-name=peco
#SBATCH --array=1-10
#SBATCH --cpus-per-task=4
#SBATCH --time=00:30:00
set -euo pipefail

# Slurm tells a task its id, and the least, the greatest and the number of ids, but not its rank.
id=${SLURM_ARRAY_TASK_ID:-1} count=${SLURM_ARRAY_TASK_COUNT:-1} first=${SLURM_ARRAY_TASK_MIN:-1}
last=${SLURM_ARRAY_TASK_MAX:-$((first + count - 1))}
step=$((count > 1 ? (last - first) / (count - 1) : 1))
if (((id - first) % step == 0 && first + step * (count - 1) == last)); then
  shard=$(((id - first) / step + 1))/$count
else
  echo "The array's ids are unevenly spaced, so task $id does every run that is missing." >&2
  shard=1/1
fi

exec peco-bridge campaign paper --peer mock --out "${1:?name the folder for the results}" \
  --jobs "${SLURM_CPUS_PER_TASK:-1}" --shard "$shard" "${@:2}"
