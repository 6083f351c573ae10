using System.Text.Json;
using System.Text.Json.Serialization;
using LatticeWV.Lattices;

namespace LatticeWV.Sampling;

/// <summary>All that the future of one Markov chain depends on, besides the model, the settings and the seed.</summary>
internal sealed class ChainState(int index, Lattice lattice)
{
    // A part that was restored stays JSON until its owner asks for it.
    private SortedDictionary<string, object> _parts = new(StringComparer.Ordinal);
    private readonly SortedDictionary<string, ChainState> _branches = new(StringComparer.Ordinal);

    public int Index => index;

    /// <summary>Points x of the real surface: one, unless the method has a ladder.</summary>
    public List<Field> Replicas { get; } = [lattice.Borrow()];

    /// <summary>The flow time of each replica.</summary>
    public List<double> FlowTimes { get; private set; } = [0];

    /// <summary>The replica that is measured.</summary>
    public Field X => Replicas[^1];

    public double FlowTime
    {
        get => FlowTimes[^1];
        set => FlowTimes[^1] = value;
    }

    /// <summary>The updates made so far, warm-up included. It keys the random numbers.</summary>
    public long Updates { get; set; }

    /// <summary>Whether the chain began from a saved configuration, and so needs no thermalisation.</summary>
    public bool IsThermalised { get; private set; }

    /// <summary>Whether a method has taken x off the real surface, so that files must hold its imaginary part.</summary>
    public bool IsComplex { get; set; }

    /// <summary>The settings that warm-up froze, spelled out, once it is over.</summary>
    public SamplerWishes? Tuned { get; set; }

    /// <summary>Its own fields and those of its branches, under the names that files give them.</summary>
    public IEnumerable<(string Name, Field Field, bool IsComplex)> Fields =>
    [
        .. Replicas.Select((x, rung) => (rung == Replicas.Count - 1 ? "x" : $"replica_{rung}", x, IsComplex)),
        .. _branches.Values.SelectMany((branch, i) => branch.Fields.Select(one => one with { Name = $"branch_{i}_{one.Name}" })),
    ];

    /// <summary>What a method or warm-up keeps with the chain under a name of its own. It is saved with the rest.</summary>
    public T Part<T>(string name)
        where T : class, new()
    {
        object? stored = _parts.GetValueOrDefault(name);
        T part = stored as T ?? StateJson.Read<T>((stored as JsonElement?)?.GetRawText()) ?? new T();
        _parts[name] = part;
        return part;
    }

    /// <summary>
    /// A scratch chain of warm-up, which is saved with this one. A new one begins where its origin stands, with random numbers that
    /// its name keys.
    /// </summary>
    public ChainState Branch(string name, Func<ChainState> origin)
    {
        if (!_branches.TryGetValue(name, out ChainState? branch))
        {
            ChainState from = origin();
            _branches[name] = branch = new ChainState(index, lattice);
            branch.TakePosition(from);
            branch.Updates = RandomStream.FirstTrajectory(((ulong)StateJson.Hash(name) << 20) + (ulong)from.Updates);
        }

        return branch;
    }

    /// <summary>Null if there is none of that name.</summary>
    public ChainState? Branch(string name) => _branches.GetValueOrDefault(name);

    /// <summary>Hands the fields of all branches back to the lattice.</summary>
    public void DropBranches()
    {
        foreach (ChainState branch in _branches.Values)
        {
            branch.DropBranches();
            branch.Resize(0);
        }

        _branches.Clear();
    }

    /// <param name="hash">Of the source. It moves the random numbers' counter, so that the source's seed does not replay its chain.</param>
    public void StartFrom(Field x, double flowTime, bool isThermalised, ulong hash)
    {
        X.Set(x);
        (FlowTime, IsThermalised, Updates) = (flowTime, isThermalised, RandomStream.FirstTrajectory(hash));
    }

    /// <summary>Drops replicas from the top, or adds copies of the top one.</summary>
    public void Resize(int replicas)
    {
        while (Replicas.Count > replicas)
        {
            Replicas[^1].Dispose();
            Replicas.RemoveAt(Replicas.Count - 1);
        }

        while (Replicas.Count < replicas)
        {
            Replicas.Add(lattice.Borrow());
            Replicas[^1].Set(Replicas[^2]);
        }

        FlowTimes = [.. Enumerable.Range(0, replicas).Select(rung => FlowTimes[Math.Min(rung, FlowTimes.Count - 1)])];
    }

    /// <summary>Copies another chain's replicas, each with its flow time.</summary>
    public void TakePosition(ChainState other)
    {
        Resize(other.Replicas.Count);
        for (int replica = 0; replica < Replicas.Count; replica++)
        {
            Replicas[replica].Set(other.Replicas[replica]);
            FlowTimes[replica] = other.FlowTimes[replica];
        }

        IsComplex = other.IsComplex;
    }

    /// <summary>Everything but the fields, as JSON.</summary>
    public string Save() => StateJson.Write(ToSaved());

    /// <summary>Takes what <see cref="Save"/> wrote, and makes room for its <see cref="Fields"/>.</summary>
    public void Restore(string json) => Restore(StateJson.Read<Saved>(json) ?? throw new JsonException("The chain's state is empty."));

    private Saved ToSaved() => new(FlowTimes, Updates, IsThermalised, Tuned)
    {
        IsComplex = IsComplex ? true : null,
        Branches = _branches.Count > 0 ? _branches.ToDictionary(one => one.Key, one => one.Value.ToSaved()) : null,
        Parts = new(_parts),
    };

    private void Restore(Saved saved)
    {
        Resize(saved.FlowTimes.Count);
        (FlowTimes, Updates, IsThermalised, Tuned) = saved;
        (_parts, IsComplex) = (new(saved.Parts, StringComparer.Ordinal), saved.IsComplex ?? false);
        DropBranches();
        foreach ((string name, Saved branch) in saved.Branches ?? [])
        {
            Branch(name, origin: () => this).Restore(branch);
        }
    }

    private sealed record Saved(List<double> FlowTimes, long Updates, bool IsThermalised, SamplerWishes? Tuned)
    {
        public bool? IsComplex { get; init; }

        public Dictionary<string, Saved>? Branches { get; init; }

        [JsonExtensionData]
        public Dictionary<string, object> Parts { get; set; } = [];
    }
}
