using System.Globalization;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Mpi;

/// <summary>The mpirun or srun that started this process, as its environment tells.</summary>
/// <param name="Family">The MPI that can talk to it, or null for an srun that offers MPI nothing.</param>
/// <param name="Size">How many ranks it started, if it says.</param>
internal sealed record Launcher(string Name, MpiFamily? Family, int Rank, int? Size)
{
    /// <summary>Null if there is none. SLURM_NTASKS is no sign of one: every batch script has it.</summary>
    public static Launcher? Detect(Func<string, string?> environment)
    {
        int? Number(string name) => int.TryParse(environment(name), CultureInfo.InvariantCulture, out int number) ? number : null;

        // An mpirun inside a SLURM job starts its daemons with srun, so SLURM's count comes last.
        int? tasks = Number("SLURM_STEP_NUM_TASKS");
        return environment(MpiLibrary.Variable) == "none" ? null
            : Number("OMPI_COMM_WORLD_SIZE") is { } ranks ? new("Open MPI's mpirun", MpiFamily.OpenMpi, Number("OMPI_COMM_WORLD_RANK") ?? 0, ranks)
            : Number("PMI_SIZE") is { } size ? new("MPICH's mpiexec or srun --mpi=pmi2", MpiFamily.Mpich, Number("PMI_RANK") ?? 0, size)
            : Number("PMIX_RANK") is { } rank ? new("srun --mpi=pmix", MpiFamily.OpenMpi, rank, tasks)
            : tasks > 1 ? new("srun", null, Number("SLURM_PROCID") ?? 0, tasks)
            : null;
    }
}
