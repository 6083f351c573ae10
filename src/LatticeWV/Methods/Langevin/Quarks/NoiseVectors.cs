using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>What the noisy determinants of one action share: where their next vectors come from, and how their solves have gone.</summary>
internal sealed class NoiseVectors
{
    private RandomStream _random;
    private int _drawn;

    /// <summary>The unit of <see cref="Samples"/>.</summary>
    public int Count { get; init; } = 1;

    /// <summary>How many vectors each estimate averages. With none, the determinants add nothing.</summary>
    public int Samples { get; private set; }

    public Krylov Solver { get; } = new();

    /// <summary>So far.</summary>
    public long Solves { get; set; }

    /// <summary>The first since <see cref="Start"/>. Later solves are not tried.</summary>
    public SolveFailure Failure { get; set; }

    /// <summary>Equal starts give equal vectors.</summary>
    public void Start(RandomStream random, int samples) =>
        (_random, _drawn, Samples, Failure) = (random, 0, samples * Count, SolveFailure.None);

    /// <summary>The stream of the next vector.</summary>
    public RandomStream Next() => new(SiteNoise.KeyOf(_random).Key, _random.Chain, _drawn++);
}
