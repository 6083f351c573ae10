namespace LatticeWV.Sampling;

/// <summary>The outcome of comparing chains from dispersed starts with the run's own.</summary>
/// <param name="Tried">The starts that were followed until they joined the chain, stayed apart or proved negligible.</param>
/// <param name="Split">Where one stayed apart, if any did.</param>
internal sealed record StartsReport(int Tried, Split? Split)
{
    /// <summary>One on each side of the chain.</summary>
    public const int Fewest = 2;

    /// <summary>A run that has put its starts off makes them once it is to have so many rows.</summary>
    public const int FewestRowsForVerdict = 100;

    /// <summary>Whether a run lacks starts that its input has not turned off. Release 1.0.0 knew none, and gives no count.</summary>
    public static bool AreOwed(SamplerWishes used, int? asked) => used.SplitIn is null && used.Starts < Math.Min(asked ?? Fewest, Fewest);

    public SamplerWishes SpellOut(SamplerWishes given) => Split is null
        ? given with { Starts = Tried }
        : given with { Starts = Tried, SplitIn = Split.Column, SplitBetween = [Split.Home, Split.Stray] };
}

/// <summary>The typical values of a quantity in the chain, and in a start that never joined it.</summary>
internal sealed record Split(string Column, double Home, double Stray);
