namespace LatticeWV.Models;

/// <summary>A holomorphic function of the configuration, whose expectation value is wanted.</summary>
/// <param name="Name">Its name in tables and files.</param>
/// <param name="IsReal">Whether the expectation value is known to be real, so that an imaginary part shows a fault.</param>
public sealed record Observable(string Name, bool IsReal = true)
{
    /// <summary>For a point of the two-point function, its separation in time.</summary>
    internal int? Separation { get; init; }
}
