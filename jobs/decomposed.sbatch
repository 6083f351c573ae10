#!/bin/bash
# One lattice, decomposed over all ranks.
#
#     sbatch jobs/decomposed.sbatch INPUT.toml OUTPUT [options of latticewv run]
#
# Five minutes before the time limit the run stops at a checkpoint. Submit it again to go on.
#SBATCH --job-name=latticewv
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=12:00:00
#SBATCH --signal=USR1@300
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: module load openmpi hdf5, and latticewv on the PATH.
# srun uses the site's default for --mpi. If your MPI needs another, export SLURM_MPI_TYPE=pmix or pmi2.

srun --kill-on-bad-exit=1 latticewv run "$input" --output "$output" "${@:3}"
