namespace LatticeWV.Sampling;

/// <summary>The outcome of comparing chains from dispersed starts with the run's own.</summary>
/// <param name="Tried">The starts that were followed until they joined the chain, stayed apart or proved negligible.</param>
/// <param name="Split">Where one stayed apart, if any did.</param>
internal sealed record StartsReport(int Tried, Split? Split)
{
    public SamplerWishes SpellOut(SamplerWishes given) => Split is { Column: { } column }
        ? given with { Starts = Tried, SplitIn = column, SplitBetween = [Split.Home, Split.Stray] }
        : given with { Starts = Tried };
}

/// <summary>The typical values of a quantity in the chain, and in a start that never joined it.</summary>
/// <param name="Column">Null if the quantity is one of the variables, which have none.</param>
internal sealed record Split(string? Column, double Home, double Stray);
