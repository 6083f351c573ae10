using System.Text.Json;
using System.Text.Json.Serialization;
using LatticeWV.Lattices;
using LatticeWV.Sampling.Tuning;

namespace LatticeWV.Sampling;

/// <summary>Where a TLT replica is on its round trip.</summary>
internal enum Journey
{
    /// <summary>It has not been at the top yet.</summary>
    Waiting,
    Falling,
    Rising,
}

/// <summary>All that the future of one Markov chain depends on, besides the model, the settings and the seed.</summary>
internal sealed class ChainState(int index, Lattice lattice)
{
    private static readonly JsonSerializerOptions Json = new()
    {
        PropertyNamingPolicy = JsonNamingPolicy.SnakeCaseLower,
        NumberHandling = JsonNumberHandling.AllowNamedFloatingPointLiterals,
        DefaultIgnoreCondition = JsonIgnoreCondition.WhenWritingNull,
        Converters = { new JsonStringEnumConverter() },
    };

    public int Index => index;

    /// <summary>The real configurations x: one, or for TLT one a rung. The last is measured.</summary>
    public List<Field> Replicas { get; } = [lattice.NewField()];

    /// <summary>The flow time of each replica.</summary>
    public List<double> FlowTimes { get; private set; } = [0];

    public List<Journey> Journeys { get; private set; } = [Journey.Waiting];

    public double FlowTime
    {
        get => FlowTimes[^1];
        set => FlowTimes[^1] = value;
    }

    /// <summary>The updates made so far, warm-up included. It keys the random numbers.</summary>
    public long Updates { get; set; }

    /// <summary>Whether the chain began from a saved configuration, and so needs no thermalisation.</summary>
    public bool IsThermalised { get; private set; }

    public WarmUpState WarmUp { get; private set; } = new();

    /// <summary>The settings that warm-up froze, once it is over.</summary>
    public SamplerSettings? Tuned { get; set; }

    /// <param name="hash">Of the source. It moves the random numbers' counter, so that the source's seed does not replay the source's chain.</param>
    public void StartFrom(Field x, double flowTime, ulong hash)
    {
        Replicas[^1].SetRealPart(x);
        (FlowTime, IsThermalised, Updates) = (flowTime, true, (long)(hash % RandomStream.Trajectories / 2));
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
        Journeys = Journeys.Count == replicas ? Journeys : [.. FlowTimes.Select(_ => Journey.Waiting)];
    }

    /// <summary>Everything but the fields, as JSON that reads back to the bit.</summary>
    public string Save() => JsonSerializer.Serialize(new Saved(FlowTimes, Journeys, Updates, IsThermalised, WarmUp, Tuned), Json);

    /// <summary>Takes what <see cref="Save"/> wrote, and makes room for its replicas.</summary>
    public void Restore(string json)
    {
        Saved saved = JsonSerializer.Deserialize<Saved>(json, Json) ?? throw new JsonException("The chain's state is empty.");
        Resize(saved.FlowTimes.Count);
        (FlowTimes, Journeys, Updates, IsThermalised, WarmUp, Tuned) = saved;
    }

    public static string Write<T>(T value) => JsonSerializer.Serialize(value, Json);

    public static T? Read<T>(string? json) => json is null ? default : JsonSerializer.Deserialize<T>(json, Json);

    private sealed record Saved(List<double> FlowTimes, List<Journey> Journeys, long Updates, bool IsThermalised, WarmUpState WarmUp, SamplerSettings? Tuned);
}
