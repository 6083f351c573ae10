#!/bin/bash
# SU(3) with staggered quarks on 8x24x24x24, by complex Langevin, with the lattice shared among all ranks.
#
#     sbatch jobs/quarks-8x24.sbatch jobs/quarks-8x24.toml OUTPUT [options of latticewv run]
#
# Predicted, not measured: a row takes 31 core-seconds, or 0.3 s on these 108 ranks. That scales the time on 4x8x8x8, on an
# AMD EPYC (Zen 5) core, by the volume. It leaves out the halos, and that a longer time extent needs more iterations: allow three
# times as much, which gives this job about 15,000 rows.
# Submitting it again goes on where it stopped. Read the verdict before you use a value: on 4x8x8x8 this point runs away now and
# then, and is flagged. See docs/langevin.md.
#SBATCH --job-name=quarks
#SBATCH --nodes=3
#SBATCH --ntasks-per-node=36
#SBATCH --cpus-per-task=1
#SBATCH --mem-per-cpu=1G
#SBATCH --time=04:00:00
#SBATCH --signal=USR1@900
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: module load openmpi hdf5 openblas, and latticewv on the PATH.
# srun uses the site's default for --mpi. If your MPI needs another, export SLURM_MPI_TYPE=pmix or pmi2.

srun --kill-on-bad-exit=1 latticewv run "$input" --output "$output" "${@:3}"
