using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Execution;

/// <summary>What a run is going to do. Making a plan changes nothing on the disk.</summary>
/// <param name="Input">As first given, with its number of chains and this invocation's limits.</param>
/// <param name="Resumed">What the folder's checkpoints remember, or null for a new run.</param>
/// <param name="Mpi">The MPI library, or null.</param>
internal sealed record RunPlan(RunInput Input, RunFolder Folder, Layout Layout, RunRecord? Resumed, string? Mpi)
{
    /// <summary>In all chains of a run that has only a wall time. A cheap one would otherwise fill the disk.</summary>
    public const long MostRowsUnasked = 1_000_000;

    /// <summary>A field is one array of doubles, which must leave room for its halo.</summary>
    private const double LargestField = 8.0 * int.MaxValue / 2;

    /// <summary>The rows that each chain should have, or null if the run lasts as long as its wall time or its target takes.</summary>
    public long? Trajectories => Input.Run.Trajectories ?? (Input.Run.WallTime is null && !HasTarget ? DefaultRows : null);

    public bool HasTarget => Input.Results.Targets.Count > 0;

    /// <summary>For each chain.</summary>
    public long MostRows => Trajectories ?? ShareOfUnaskedRows;

    /// <summary>Beside what the .NET runtime and MPI take themselves.</summary>
    public double BytesPerRank => Layout.Threads * (BytesOfSampler + (Layout.ChainsOf(0).Count() - 1) * FieldBytes);

    /// <summary>What to tell a user whose run cannot have the width of vectors that it was given or has had, or null.</summary>
    public string? WidthWarning => WantedBits is not { } wanted || wanted == VectorWidth.Bits ? null
        : $"Vectors have {VectorWidth.Bits} bits here, not the {wanted} of parallel.vector_bits. That changes only rounding and speed.";

    /// <summary>The bytes that one worker may use.</summary>
    public double RoomPerWorker { get; private init; } = double.PositiveInfinity;

    private int? WantedBits { get; init; }

    private double BytesOfSampler => MethodCatalogue.Of(Input.Sampler).BytesPerWorker(Input.Model, Layout.Decomposition, Input.Sampler);

    private long ShareOfUnaskedRows => (MostRowsUnasked + Layout.Chains - 1) / Layout.Chains;

    private long DefaultRows => Math.Max(RunSettings.DefaultTrajectories, Math.Min(Input.Sampler.RowsNeeded ?? 0, ShareOfUnaskedRows));

    private double FieldBytes => 16.0 * Input.Model.Components * Layout.Decomposition.BoxOf(0).Volume;

    /// <summary>Collective over the request's ranks.</summary>
    /// <param name="ranks">Plans for this many ranks on another machine, whose memory is unknown.</param>
    /// <exception cref="BadInputException">The run cannot be done.</exception>
    public static RunPlan Make(RunRequest request, int? ranks = null)
    {
        var folder = new RunFolder(request.Folder);
        ICommunicator job = request.Job.Ranks;
        RunRecord? resumed = job.FromFirst(() => Checkpoints.FindRecord(folder));
        RunInput input = resumed?.Continue(request.Input, folder) ?? request.Input;
        var resources = new Resources(
            ranks ?? job.Size,
            request.Threads ?? (ranks is null ? request.Cores ?? request.Job.DefaultThreads : 1),
            ThreadsGiven: request.Threads is not null,
            Launched: ranks is not null || request.Job.Launched);
        var layout = Layout.Choose(input.Model, input.Run.Chains, input.Grid, resources, input.Sampler);
        VectorWidth.RequireSame(job);
        int? wantedBits = input.VectorBits ?? resumed?.VectorBits;
        RunInput settled = input with
        {
            Run = input.Run with { Chains = layout.Chains },
            VectorBits = wantedBits is not null || VectorWidth.IsSet ? VectorWidth.Bits : null,
        };
        double memory = ranks is null ? request.Memory ?? request.Job.MemoryPerRank : double.PositiveInfinity;
        var plan = new RunPlan(settled, folder, layout, resumed, request.Job.MpiVersion)
        {
            WantedBits = wantedBits,
            RoomPerWorker = memory / layout.Threads,
        };
        if (job.First(plan.DeterminantProblem(memory) ?? plan.SizeProblem() ?? plan.MemoryProblem(memory)) is { } problem)
        {
            throw new BadInputException(problem);
        }

        if (resumed is null)
        {
            job.OnFirst(plan.CheckNewRun);
        }

        return plan;
    }

    /// <summary>The plan with what warm-up has frozen. A default number of trajectories that it has changed is spelled out.</summary>
    public RunPlan With(SamplerWishes tuned)
    {
        RunPlan plan = this with { Input = Input.With(tuned) };
        RunSettings spelledOut = Input.Run with { Trajectories = plan.Trajectories };
        return plan.Trajectories == Trajectories ? plan : plan with { Input = plan.Input with { Run = spelledOut } };
    }

    // A run that has begun may go on in stretches of any length.
    private string? DeterminantProblem(double memory) => MethodCatalogue.CanDecompose(Input.Model, Input.Sampler)
        ? null
        : DeterminantSize.Problem(Input.Model, Layout.Threads, memory, Resumed is null ? Input.Run.WallTime : TimeSpan.MaxValue);

    private string? SizeProblem() => FieldBytes <= LargestField ? null
        : $"The {Quantity.Shape(Input.Model.Extents)} lattice is too large for {Quantity.Count(Layout.TeamSize, "worker")}: "
            + $"a worker's part of one field would take {Quantity.Bytes(FieldBytes)} of memory, "
            + $"and at most {Quantity.Bytes(LargestField)} can be addressed.\n"
            + "  Use more ranks; --dry-run --ranks N shows what each would need.";

    private string? MemoryProblem(double available) => BytesPerRank <= available ? null
        : $"Too little memory for the {Quantity.Shape(Input.Model.Extents)} lattice: "
            + $"each rank needs about {Quantity.Bytes(BytesPerRank)}, and has {Quantity.Bytes(available)}.\n"
            + "  Use more nodes, fewer chains or a smaller sampler.cache_megabytes; --dry-run --ranks N shows what each rank would need.";

    private void CheckNewRun()
    {
        if (File.Exists(Folder.Root))
        {
            throw new BadInputException($"{Folder.Root} is a file, not a folder. Choose another --output.");
        }

        if (File.Exists(Folder.Input) && !Folder.Exists)
        {
            throw new BadInputException(
                $"{Folder.Root} holds no run, but an input.toml that a run would overwrite. Choose another --output.");
        }

        ColumnNames.RequireDistinct(RowFormat.Of(Input).Header.Split(','), "measurements.csv", Input.Model.Observables);
        if (Input.Run.StartFrom is { } start)
        {
            Configurations.Check(start, Input.Model);
        }
    }
}
