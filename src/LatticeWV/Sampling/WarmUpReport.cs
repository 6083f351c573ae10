using System.Text.Json.Serialization;

namespace LatticeWV.Sampling;

/// <summary>What became of a method in warm-up.</summary>
internal enum Standing
{
    Chosen,

    /// <summary>It works, at a higher price.</summary>
    Dearer,

    /// <summary>Its average phase did not stand out of the noise, or would not in this run.</summary>
    NoSignal,

    /// <summary>Its chain misses a region or a sector.</summary>
    Trapped,

    /// <summary>Its tuning failed, or was given up.</summary>
    Failed,

    /// <summary>Its bid could not beat what had been measured, or its turn has not come.</summary>
    NotTried,

    /// <summary>Its tuning would take too much time or memory.</summary>
    TooDear,

    /// <summary>It cannot take the model.</summary>
    Unsuited,
}

/// <summary>One method's bid, and what warm-up measured of it. Times are in core-seconds, as counted work forecasts them.</summary>
internal sealed record MethodReport(Method Method, Standing Standing, string Reason)
{
    /// <summary>The least that one independent sample was expected to cost.</summary>
    public double? BidSeconds { get; init; }

    public double? TuningSeconds { get; init; }

    /// <summary>What one was found to cost. Without a signal, it costs at least this.</summary>
    public double? SampleSeconds { get; init; }

    /// <summary>The rows that are worth one independent sample without a phase.</summary>
    public double? RowsPerSample { get; init; }

    /// <summary>The modulus of the average phase, if it stood out.</summary>
    public double? AveragePhase { get; init; }

    public override string ToString() => $"{Wording.Of(Method)}: {Reason}";
}

/// <summary>Why warm-up chose as it did, and how far it has come.</summary>
internal sealed record WarmUpReport(IReadOnlyList<MethodReport> Methods)
{
    /// <summary>For a method that is not exact.</summary>
    public CrossCheck? CrossCheck { get; init; }

    /// <summary>The stage within which it was stopped, or null if it is over.</summary>
    public string? StoppedIn { get; init; }

    /// <summary>The forecast of the rest, at the speed seen so far.</summary>
    public double? SecondsLeft { get; init; }

    /// <summary>Of all the surfaces of the chosen method that were surveyed, the one with the best phase.</summary>
    public double? CalmestFlowTime { get; init; }

    /// <summary>In whole sentences. Null if warm-up is over.</summary>
    [JsonIgnore]
    public string? Forecast => StoppedIn is null ? null : $"Warm-up is not over: it was stopped while {StoppedIn}, and has frozen nothing."
        + (SecondsLeft is { } seconds ? $" It needs about {Wording.Time(Math.Max(seconds, 1))} more." : "");
}
