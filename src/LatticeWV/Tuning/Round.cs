using System.Globalization;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>Some trajectories that every chain makes with the same settings.</summary>
/// <param name="Stage">What the user is told.</param>
/// <param name="Instruments">What looks at each configuration.</param>
/// <param name="Share">Of warm-up's budget. With 0, the chains are only brought to the surface and looked at.</param>
internal sealed record Round(string Stage, TunedSettings Settings, IReadOnlyList<Instrument> Instruments, double Share)
{
    // A cold start sheds about this much energy for each variable in a trajectory.
    private const double SlackPerVariable = 0.05;

    /// <summary>The trajectories that are made even if run.warmup leaves fewer.</summary>
    public int AtLeast { get; init; }

    /// <summary>The trajectories of each chain, if they are not left to the share. That then limits only the time.</summary>
    public int? Length { get; init; }

    /// <summary>Whether this is the cheap work at t = 0, which run.warmup does not count.</summary>
    public bool IsThermalisation { get; init; }

    /// <summary>Whether the accept test overlooks the large ΔH of a cold start.</summary>
    public bool IsLenient { get; init; }

    public Errand? Errand { get; init; }

    /// <summary>The ΔH that a lenient accept test overlooks.</summary>
    public static double SlackFor(Model model) => SlackPerVariable * model.Variables;

    /// <summary>A tuned setting has three significant digits, which are easy to read and the same on any layout.</summary>
    public static double Tidy(double value) =>
        double.Parse(value.ToString("G3", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Coefficients that nearly cancel each other keep eight.</summary>
    public static double Precise(double value) =>
        double.Parse(value.ToString("G8", CultureInfo.InvariantCulture), CultureInfo.InvariantCulture);

    /// <summary>Differs between rounds that would see different things.</summary>
    public uint Fingerprint()
    {
        // FNV-1a. The framework's hashes are either salted or need a native library.
        const uint Offset = 2166136261, Prime = 16777619;
        string[] instruments = [.. Instruments.Select(instrument => instrument.GetType().Name)];
        object[] plan = [Stage, Settings.SpellOut(new SamplerWishes()), instruments, Share, Length ?? AtLeast, IsThermalisation, IsLenient];
        return StateJson.Write(plan).Aggregate(Offset, (hash, letter) => (hash ^ letter) * Prime);
    }
}
