using CsCheck;

namespace LatticeWV.Tests;

/// <summary>Property tests that try the same cases on every run. CsCheck's own seed fixes only the first case.</summary>
internal static class Seeded
{
    public static void ForAll<T>(this Gen<T> cases, Action<T> property, int count = 200)
    {
        for (uint i = 0; i < count; i++)
        {
            cases.Sample(property, seed: new PCG(i, 0x9E3779B97F4A7C15 * (i + 1UL)).ToString(), iter: 1, threads: 1);
        }
    }
}
