using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>All that one method needs to run, with nothing left open. Each method has a kind of its own.</summary>
internal abstract record TunedSettings(Stride Stride)
{
    /// <summary>The factor of a <see cref="HeatedTrajectory"/> before each update, for a method that can make one.</summary>
    public double? Heat { get; init; }

    /// <summary>Surfaces between the real one and this, for a chain that cannot be put on it at once.</summary>
    public virtual IEnumerable<TunedSettings> Approach() => [];

    /// <summary>The method at work on one worker's part of the lattice.</summary>
    public abstract Transition Bind(Sampler sampler);

    /// <summary>The wishes that leave no choice but these settings. That is how files hold them.</summary>
    public abstract SamplerWishes SpellOut(SamplerWishes given);

    /// <summary>The counted work of one of its sweeps, with its share of all that the method does beside sweeps.</summary>
    public virtual double WorkOfSweep(Model model) => WorkEstimate.OfSweep(model);

    /// <summary>What a measurement costs, in such sweeps.</summary>
    public virtual double SweepsOfMeasurement(Model model) => 2;
}
