namespace LatticeWV.Sampling;

/// <summary>All that one method needs to run, with nothing left open. Each method has a kind of its own.</summary>
internal abstract record TunedSettings(Stride Stride)
{
    /// <summary>What dispersed starts have shown of these settings, if they have been tried.</summary>
    public StartsReport? Starts { get; init; }

    /// <inheritdoc cref="SamplerWishes.RowsNeeded"/>
    public long? RowsNeeded { get; init; }

    /// <summary>The method at work on one worker's part of the lattice.</summary>
    public abstract Transition Bind(Sampler sampler);

    /// <summary>The wishes that leave no choice but these settings. That is how files hold them.</summary>
    public abstract SamplerWishes SpellOut(SamplerWishes given);
}
