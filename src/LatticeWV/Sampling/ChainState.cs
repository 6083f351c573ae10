using System.Text.Json;
using System.Text.Json.Serialization;
using LatticeWV.Lattices;

namespace LatticeWV.Sampling;

/// <summary>All that the future of one Markov chain depends on, besides the model, the settings and the seed.</summary>
internal sealed class ChainState(int index, Lattice lattice)
{
    // A part that was restored stays JSON until its owner asks for it.
    private SortedDictionary<string, object> _parts = new(StringComparer.Ordinal);

    public int Index => index;

    /// <summary>Points x of the real surface: one, unless the method has a ladder.</summary>
    public List<Field> Replicas { get; } = [lattice.NewField()];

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

    /// <summary>The settings that warm-up froze, spelled out, once it is over.</summary>
    public SamplerWishes? Tuned { get; set; }

    /// <summary>What a method or warm-up keeps with the chain under a name of its own. It is saved with the rest.</summary>
    public T Part<T>(string name)
        where T : class, new()
    {
        object? stored = _parts.GetValueOrDefault(name);
        T part = stored as T ?? StateJson.Read<T>((stored as JsonElement?)?.GetRawText()) ?? new T();
        _parts[name] = part;
        return part;
    }

    /// <param name="hash">Of the source. It moves the random numbers' counter, so that the source's seed does not replay its chain.</param>
    public void StartFrom(Field x, double flowTime, bool isThermalised, ulong hash)
    {
        X.Set(x);
        (FlowTime, IsThermalised) = (flowTime, isThermalised);
        Updates = (long)(hash % RandomStream.Trajectories / 2);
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

    /// <summary>Copies so many replicas, each with its flow time.</summary>
    public void SetPosition(IReadOnlyList<Field> replicas, IReadOnlyList<double> flowTimes)
    {
        Resize(replicas.Count);
        for (int replica = 0; replica < replicas.Count; replica++)
        {
            Replicas[replica].Set(replicas[replica]);
            FlowTimes[replica] = flowTimes[replica];
        }
    }

    /// <summary>Everything but the fields, as JSON.</summary>
    public string Save() => StateJson.Write(new Saved(FlowTimes, Updates, IsThermalised, Tuned) { Parts = new(_parts) });

    /// <summary>Takes what <see cref="Save"/> wrote, and makes room for its replicas.</summary>
    public void Restore(string json)
    {
        Saved saved = StateJson.Read<Saved>(json) ?? throw new JsonException("The chain's state is empty.");
        Resize(saved.FlowTimes.Count);
        (FlowTimes, Updates, IsThermalised, Tuned) = saved;
        _parts = new(saved.Parts, StringComparer.Ordinal);
    }

    private sealed record Saved(List<double> FlowTimes, long Updates, bool IsThermalised, SamplerWishes? Tuned)
    {
        [JsonExtensionData]
        public Dictionary<string, object> Parts { get; set; } = [];
    }
}
