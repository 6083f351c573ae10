#!/bin/bash
# One lattice over a few ranks a node, each with many threads: fewer and larger messages.
#
#     sbatch jobs/hybrid.sbatch INPUT.toml OUTPUT [options of latticewv run]
#
# One rank for each socket or NUMA domain is a good start.
#SBATCH --job-name=latticewv
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=2
#SBATCH --cpus-per-task=16
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: module load openmpi hdf5, and latticewv on the PATH.
# srun uses the site's default for --mpi. If your MPI needs another, export SLURM_MPI_TYPE=pmix or pmi2.

# Some versions of srun do not inherit --cpus-per-task from sbatch.
srun --kill-on-bad-exit=1 --cpus-per-task="$SLURM_CPUS_PER_TASK" \
    latticewv run "$input" --output "$output" --threads "$SLURM_CPUS_PER_TASK" "${@:3}"
