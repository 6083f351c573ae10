using LatticeWV.Methods;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Driver;

/// <summary>A method in the <see cref="Race"/>: its bid, and what has been measured of it so far.</summary>
internal sealed record Entrant(SamplingMethod Method, Bid Bid)
{
    public Trial? Trial { get; init; }

    /// <summary>Null until it has led, and has been polished and given its dispersed starts.</summary>
    public StartsReport? Starts { get; init; }

    public CrossCheck? CrossCheck { get; init; }

    /// <summary>Why it is out, in whole sentences.</summary>
    public string? Failure { get; init; }

    /// <summary>Whether a worker has room for it.</summary>
    public bool Fits { get; init; } = true;

    /// <summary>The counted work of its rounds.</summary>
    public double Spent { get; init; }

    public bool IsTrapped => Starts?.Split is not null || Trial is { IsFrozen: true };
}
