namespace LatticeWV.Checking;

/// <summary>The outcome of one test of <c>latticewv check</c>.</summary>
/// <param name="Measured">What was compared, and how it came out.</param>
/// <param name="Advice">What a failure means and what to do about it; null if the test passed.</param>
internal sealed record Finding(string Name, string Measured, string? Advice)
{
    public bool Passed => Advice is null;

    /// <summary>Whether it failed in a way that no sound model can, however badly it is scaled or rounded.</summary>
    public bool IsCertain { get; init; }

    /// <summary>Of a test that has no shades between passing and failing for certain.</summary>
    public static Finding Exact(string name, string measured, string? advice) =>
        new(name, measured, advice) { IsCertain = advice is not null };

    /// <summary>Passes if the error is within the limit, which NaN is not.</summary>
    public static Finding Within(string name, string what, double error, double limit, string advice) =>
        new(name, $"{what}: {error:0.0e0} (limit {limit:0e0})", error <= limit ? null : advice);
}
