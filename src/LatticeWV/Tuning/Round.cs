using System.Globalization;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>Some trajectories that chains make with the same settings. Their number never depends on the clock.</summary>
/// <param name="Stage">What the user is told.</param>
/// <param name="Branch">The scratch chain that makes them, by its path. See <see cref="Branches"/>.</param>
/// <param name="Length">The trajectories of each chain that are looked at. With 0, it is only brought to the surface and looked at.</param>
internal sealed record Round(string Stage, Model Model, string Branch, TunedSettings Settings, int Length)
{
    /// <summary>What looks at each configuration.</summary>
    public IReadOnlyList<Instrument> Instruments { get; init; } = [];

    /// <summary>The trajectories before those, in which a chain gets used to new settings.</summary>
    public int Settling { get; init; }

    /// <summary>Whether the accept test overlooks the large ΔH of a chain that is far from equilibrium.</summary>
    public bool IsLenient { get; init; }

    /// <summary>Only the first so many chains take part.</summary>
    public int Chains { get; init; } = int.MaxValue;

    /// <summary>What is done to each chain first.</summary>
    public Action<Sampler, ChainState>? Prepare { get; init; }

    /// <summary>A tuned setting has three significant digits, which are easy to read and the same on any layout.</summary>
    public static double Tidy(double value) => WithDigits(value, "G3");

    /// <summary>Coefficients that nearly cancel each other keep eight.</summary>
    public static double Precise(double value) => WithDigits(value, "G8");

    /// <summary>Differs between rounds that would see different things.</summary>
    public uint Fingerprint()
    {
        string[] instruments = [.. Instruments.Select(instrument => instrument.GetType().Name)];
        object[] plan = [Stage, Branch, Settings.SpellOut(new SamplerWishes()), instruments, Length, Settling, IsLenient, Chains];
        return StateJson.Hash(StateJson.Write(plan));
    }

    private static double WithDigits(double value, string format) =>
        double.Parse(value.ToString(format, CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);
}
