using LatticeWV.Sampling;

namespace LatticeWV.Tuning;

/// <summary>The surface on which chains thermalise: the real one, unless the model <see cref="Models.Model.NeedsFlow"/>.</summary>
/// <param name="Sampler">HMC on it, for a given stride.</param>
internal sealed record StartSurface(double T, Func<Stride, TunedSettings> Sampler);
