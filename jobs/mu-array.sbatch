#!/bin/bash
# An array over the chemical potential: task k runs mu = MU_START + k * MU_STEP in OUTPUT/mu-VALUE.
#
#     MU_START=0 MU_STEP=0.1 sbatch --array=0-12 jobs/mu-array.sbatch INPUT.toml OUTPUT [options of latticewv run]
#
# Each task is one process that uses all its cores, and needs no MPI.
#SBATCH --job-name=latticewv
#SBATCH --array=0-12
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=8
#SBATCH --time=02:00:00
#SBATCH --signal=B:USR1@300
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: latticewv on the PATH.

mu=$(LC_ALL=C awk "BEGIN { printf \"%.10g\", ${MU_START:-0} + $SLURM_ARRAY_TASK_ID * ${MU_STEP:-0.1} }")

# A seed of its own makes each point independent. With exec, the signal reaches the program and not this shell.
exec latticewv run "$input" --output "$output/mu-$mu" --set "model.mu=$mu" --set "run.seed=$((SLURM_ARRAY_TASK_ID + 1))" "${@:3}"
