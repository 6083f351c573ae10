using LatticeWV.Lattices;
using LatticeWV.Tuning;
using LatticeWV.Tuning.Instruments;

namespace LatticeWV.Methods.Fitted;

/// <summary>The angle, and O_k = ∂S_eff/∂θ_k = i Σ (g_k ∂S − g_k′/E), summed over the variables that share θ_k.</summary>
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
        using Field xi = lattice.Borrow(), function = lattice.Borrow();
        map.Trace(sighting.Chain.X);
        sighting.Sampler.Action.FlowVector(map.Z, xi);
        PhaseMeter.Note(map.Angle - sighting.Sampler.Action.Value(map.Z).Imaginary, error: 0, tally);
        var derivatives = new Complex[settings.Theta.Count];
        for (int k = 0; k < ShapeFunctions.Count; k++)
        {
            map.Function(k, sighting.Chain.X, function);
            foreach ((int component, int site, int group) in FittedMap.Variables(lattice, settings.IsUniform))
            {
                (Complex g, Complex force) = (function[component, site], Complex.Conjugate(xi[component, site]));
                derivatives[ShapeFunctions.Count * group + k] += Complex.ImaginaryOne * (g.Real * force - g.Imaginary / map.Stretch(component, site));
            }
        }

        lattice.Communicator.Sum(derivatives);
        foreach ((int block, Complex[] own) in derivatives.All(Complex.IsFinite) ? derivatives.Chunk(ParametersTogether(settings)).Index() : [])
        {
            tally.Add(Derivatives[block], SurfaceFit.Row(own));
        }
    }
}
