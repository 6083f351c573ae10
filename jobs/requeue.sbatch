#!/bin/bash
# A run longer than the time limit: it stops at a checkpoint before the limit, and queues itself again.
#
#     sbatch jobs/requeue.sbatch INPUT.toml OUTPUT [options of latticewv run]
#
# It ends when run.trajectories are done, when the run fails, or when you make the file OUTPUT/stop.
# The signal must leave time for one trajectory and a checkpoint.
#SBATCH --job-name=latticewv
#SBATCH --nodes=2
#SBATCH --ntasks-per-node=32
#SBATCH --time=24:00:00
#SBATCH --signal=B:USR1@600
#SBATCH --requeue
#SBATCH --open-mode=append
set -euo pipefail
input=${1:?give an input file} output=${2:?give an output folder}

# Your site's set-up goes here: module load openmpi hdf5, and latticewv on the PATH.
# srun uses the site's default for --mpi. If your MPI needs another, export SLURM_MPI_TYPE=pmix or pmi2.

# A shell runs a trap only while it waits, so srun goes to the background. It passes the signal on to the ranks.
srun --kill-on-bad-exit=1 latticewv run "$input" --output "$output" "${@:3}" &
step=$!
out_of_time=false
trap 'out_of_time=true; kill -USR1 "$step" || true' USR1

# The signal interrupts a wait. The last one gives the exit code, and ends the script if the run failed.
while kill -0 "$step" 2>/dev/null; do wait "$step" || true; done
wait "$step"

if $out_of_time && [[ ! -e $output/complete ]]; then
    scontrol requeue "$SLURM_JOB_ID"
fi
