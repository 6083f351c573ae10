using System.Globalization;
using LatticeWV.Mpi.Native;

namespace LatticeWV.Mpi;

/// <summary>The mpirun or srun that started this process, as its environment tells.</summary>
/// <param name="Families">The MPIs that may be able to talk to it, the likelier first. None for an srun that offers MPI nothing.</param>
/// <param name="Size">How many ranks it started, if it says.</param>
internal sealed record Launcher(string Name, MpiFamily[] Families, int Rank, int? Size)
{
    /// <summary>Whether SLURM started each rank, and so has given each the CPUs of one task.</summary>
    public bool IsSrun { get; init; }

    /// <summary>How many ranks it started on this node, if it says.</summary>
    public int? SizeOnNode { get; init; }

    public static Launcher? OfThisProcess => Detect(Environment.GetEnvironmentVariable);

    /// <summary>False also if that is not known.</summary>
    public bool IsOnOneNode => Size == 1 || (Size is not null && Size == SizeOnNode);

    /// <summary>Null if there is none. SLURM_NTASKS is no sign of one: every batch script has it.</summary>
    public static Launcher? Detect(Func<string, string?> environment)
    {
        if (environment(MpiLibrary.Variable) == "none")
        {
            return null;
        }

        // An mpirun inside a SLURM job starts its daemons with srun, so SLURM's variables come last.
        return OfOneFamily(NumbersOf(environment))
            ?? (SrunShell.IsAbove(environment) ? null : OfAnyFamily(EarlierStep.RemovedFrom(environment)));
    }

    /// <summary>Whether MPI has found the ranks that the launcher started. The wrong library sees each rank alone.</summary>
    public bool Matches(int worldSize) => Size is { } size ? worldSize == size : worldSize > Rank && worldSize >= (SizeOnNode ?? 1);

    private static Func<string, int?> NumbersOf(Func<string, string?> environment) =>
        name => int.TryParse(environment(name), CultureInfo.InvariantCulture, out int number) ? number : null;

    // An MPI's own launcher.
    private static Launcher? OfOneFamily(Func<string, int?> number)
    {
        if (number("OMPI_COMM_WORLD_SIZE") is { } size)
        {
            return new("Open MPI's mpirun", [MpiFamily.OpenMpi], number("OMPI_COMM_WORLD_RANK") ?? 0, size)
            {
                SizeOnNode = number("OMPI_COMM_WORLD_LOCAL_SIZE"),
            };
        }

        if ((number("MV2_COMM_WORLD_SIZE") ?? number("MVP_COMM_WORLD_SIZE")) is { } ranks)
        {
            return new("MVAPICH's launcher", [MpiFamily.Mpich], number("MV2_COMM_WORLD_RANK") ?? number("MVP_COMM_WORLD_RANK") ?? 0, ranks);
        }

        // With -pmi-port, Hydra sets PMI_ID and tells the size only to MPI.
        return number("MPI_LOCALNRANKS") is { } onNode && (number("PMI_ID") ?? number("PMI_RANK")) is { } rank
            ? new("MPICH's mpiexec", [MpiFamily.Mpich], rank, number("PMI_ID") is null ? number("PMI_SIZE") : null) { SizeOnNode = onNode }
            : null;
    }

    // The flavour of PMI does not tell the family: a site may build Open MPI for PMI-2, or MPICH for PMIx.
    private static Launcher? OfAnyFamily(Func<string, string?> environment)
    {
        Func<string, int?> number = NumbersOf(environment);
        MpiFamily[] mpichFirst = [MpiFamily.Mpich, MpiFamily.OpenMpi], openMpiFirst = [MpiFamily.OpenMpi, MpiFamily.Mpich];
        int? tasks = number("SLURM_STEP_NUM_TASKS");
        Launcher Offering(string pmi, MpiFamily[] families, int rank, int? size) =>
            new(tasks is null ? $"A launcher with {pmi}" : $"srun with {pmi}", families, rank, size ?? tasks)
            {
                IsSrun = tasks is not null,
                SizeOnNode = number("SLURM_STEP_NUM_NODES") == 1 ? tasks : null,
            };

        if (number("PALS_RANKID") is { } palsRank)
        {
            return Offering("Cray's PALS", mpichFirst, palsRank, number("PMI_SIZE")) with { SizeOnNode = number("PALS_LOCAL_SIZE") };
        }

        int task = number("SLURM_PROCID") ?? 0;
        return number("PMI_SIZE") is { } size ? Offering("PMI", mpichFirst, number("PMI_RANK") ?? 0, size)
            : number("PMIX_RANK") is { } rank ? Offering("PMIx", openMpiFirst, rank, null)
            : environment("PMI_PORT") is { Length: > 0 } ? Offering("PMI", mpichFirst, number("PMI_ID") ?? number("PMI_RANK") ?? 0, null)
            : tasks is not > 1 ? null
            : environment("I_MPI_PMI_LIBRARY") is { Length: > 0 } ? Offering("Intel MPI's PMI library", [MpiFamily.Mpich], task, null)
            : Offering("no PMI", [], task, null);
    }
}
