using LatticeWV.Lattices;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Fitted;

/// <summary>The angle of the weight, and O_k = ∂S_eff/∂θ_k.</summary>
internal sealed class ShapeMeter : Instrument
{
    // A round of some dozen rows can give no larger covariance.
    private const int MostParametersTogether = 16;

    /// <summary>For each block of parameters that are fitted together.</summary>
    public static Reading Derivatives { get; } = new("shape_derivatives");

    public static int ParametersTogether(FittedSettings settings) =>
        settings.IsUniform && settings.Theta.Count <= MostParametersTogether ? settings.Theta.Count : ShapeFunctions.Count;

    public override void Read(Sighting sighting, Tally tally)
    {
        var transition = (FittedTransition)sighting.Sampler.Transition;
        (FittedMap map, FittedSettings settings, Lattice lattice) = (transition.Map, transition.Settings, sighting.Sampler.Lattice);
        using Field xi = lattice.Borrow();
        map.Trace(sighting.Chain.X);
        sighting.Sampler.Action.FlowVector(map.Z, xi);
        PhaseMeter.Note(map.Angle - sighting.Sampler.Action.Value(map.Z).Imaginary, error: 0, tally);
        var slopes = new Complex[settings.Theta.Count];
        map.AddSlopes(sighting.Chain.X, xi, slopes);
        lattice.Communicator.Sum(slopes);
        foreach ((int block, Complex[] own) in slopes.All(Complex.IsFinite) ? slopes.Chunk(ParametersTogether(settings)).Index() : [])
        {
            tally.Add(Derivatives[block], SurfaceFit.Row(own));
        }
    }
}
