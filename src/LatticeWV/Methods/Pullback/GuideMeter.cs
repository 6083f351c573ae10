using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>The rows of a <see cref="SurfaceFit"/> in some parameters, and those of the fit of J, from one determinant.</summary>
/// <remarks>
/// O_k = ∂(S − ln det E)/∂θ_k comes from one more trace of the map, and a few probes. Its real part only damps the step, and does
/// without the determinant, whose noise is largest there.
/// </remarks>
/// <param name="centre">Near the mean of arg det E, which the dense determinant knows only modulo 2π.</param>
internal sealed class GuideMeter(SurfaceParameters parameters, double centre) : PullbackInstrument
{
    // The probes have single precision.
    private const double Difference = 1e-3;

    private readonly PullbackSettings[] _neighbours =
    [
        .. from k in Enumerable.Range(0, parameters.Count)
           select parameters.Moved([.. Enumerable.Range(0, parameters.Count).Select(i => i == k ? Difference : 0)]),
    ];

    public static Reading Rows { get; } = new("guide_rows");

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        Sampler sampler = sighting.Sampler;
        Complex action = sampler.Action.Value(transition.Map.Z), logarithm = transition.Determinant.Measure(sighting.Random).Value;
        RegressionMeter.Note(transition, logarithm.Real, tally);
        bool isWhole = transition.Determinant is ProbedDeterminant;
        double angle = (isWhole ? logarithm.Imaginary : Math.IEEERemainder(logarithm.Imaginary - centre, Math.Tau)) - action.Imaginary;
        using var change = new DeterminantChange(transition.Map, sighting.Random.Skip(1));
        Complex[] derivatives = Array.ConvertAll(_neighbours, neighbour => ChangeTo(neighbour) / Difference);
        if (double.IsFinite(angle * angle) && derivatives.All(one => Complex.IsFinite(one * one)))
        {
            tally.Add(Rows, SurfaceFit.Row(derivatives, angle));
        }

        Complex ChangeTo(PullbackSettings neighbour)
        {
            using var workspace = new Workspace(sampler.Lattice);
            bool isSameField = neighbour.Metric == transition.Settings.Metric;
            FlowField field = isSameField ? transition.Map.Field : Dynamics.FieldOf(sampler.Model, sampler.Action, neighbour.Metric);
            var map = new PullbackMap(field, neighbour.Schedule, workspace) { Whitening = transition.Map.Whitening };
            map.Trace(sighting.Chain.X);
            return sampler.Action.Value(map.Z) - action - new Complex(0, change.To(map).Imaginary);
        }
    }
}

/// <summary>Finds the centre for a <see cref="GuideMeter"/>.</summary>
internal sealed class ArgumentMeter : PullbackInstrument
{
    private static readonly Reading Cosine = new("cosine"), Sine = new("sine");

    public static double Mean(Tally tally) => Math.Atan2(tally[Sine].Sum, tally[Cosine].Sum);

    protected override void Read(PullbackTransition transition, Sighting sighting, Tally tally)
    {
        double argument = transition.Determinant.Measure(sighting.Random).Value.Imaginary;
        tally.Add(Cosine, Math.Cos(argument));
        tally.Add(Sine, Math.Sin(argument));
    }
}
