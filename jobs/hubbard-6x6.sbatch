#!/bin/bash
# The doped Hubbard model on 6x6, at the couplings of arXiv:2507.23748. docs/hubbard.md says what it costs.
#
#     sbatch jobs/hubbard-6x6.sbatch jobs/hubbard-6x6.toml OUTPUT [options of latticewv run]
#
# A determinant is not decomposed, so each rank runs a chain of its own, and more ranks bring statistics, not speed.
# Every chain pays for its warm-up: prefer a long job to a wide one. Submitting it again goes on where it stopped.
#SBATCH --job-name=hubbard
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=2G
#SBATCH --time=24:00:00
#SBATCH --signal=USR1@900
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: module load openmpi hdf5 openblas, and latticewv on the PATH.
# srun uses the site's default for --mpi. If your MPI needs another, export SLURM_MPI_TYPE=pmix or pmi2.

srun --kill-on-bad-exit=1 latticewv run "$input" --output "$output" "${@:3}"
