using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;
using LatticeWV.Tuning;

namespace LatticeWV.Methods.Fitted;

/// <summary>
/// A flow cannot pass a pole or a cut of exp(−S), but a fit can, and no later diagnostic would see it. So Cauchy's theorem is tested
/// for one variable at a time: its integrals along the real axis and along its curve must agree, for 1 and for the observables.
/// </summary>
internal sealed class ContourCheck : Instrument
{
    // The trapezoidal rule converges exponentially here. The finer one is for a singularity that is near the curve, but not passed.
    private static readonly int[] Nodes = [128, 2048];
    private const double Tolerance = 1e-5, WidthsTried = 3.2;

    private const int MostHalvings = 3;

    // Beyond this, one variable stands for its component.
    private const int MostVariablesTried = 64;

    private static readonly Reading Mismatch = new("contour_mismatch");

    public static TuningStage Stage { get; } = new("checking the contour", Confirm);

    /// <summary>Zeros of exp(−S) do no harm, and they are all that a determinant or a built-in model has.</summary>
    public static bool MayPassSingularity(Model model) =>
        model is { IsEntire: false, IsBuiltIn: false } and not LocalModel { Kernels.Formula.HasOnlyEntireFunctions: true };

    /// <summary>Lowers the surface until it passes.</summary>
    public static Plan Confirm(Plan plan)
    {
        for (int halvings = 0; MayPassSingularity(plan.Model); halvings++)
        {
            if (plan.Run(plan.Walk(length: 2, new ContourCheck()))[Mismatch].Count == 0)
            {
                break;
            }

            var settings = (FittedSettings)plan.Settings;
            plan = halvings < MostHalvings && plan.Given.Surface is null
                ? plan with { Settings = settings with { Theta = [.. settings.Theta.Select(weight => weight / 2)] } }
                : throw new TuningFailedException(
                    "A pole or a cut of exp(-S) or of an observable lies between the real surface and the fitted one, so fitted-hmc "
                    + "would be wrong. A flow stops at such a point: use wv-hmc.");
        }

        return plan;
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        Model model = sighting.Sampler.Model;
        int sites = model.IsHomogeneous || model.Variables > MostVariablesTried ? 1 : (int)sighting.Sampler.Lattice.Volume;
        for (int variable = 0; variable < model.Components * sites; variable++)
        {
            bool fails = Nodes.All(nodes => !Agree(sighting, component: variable / sites, globalSite: variable % sites, nodes));
            tally.Add(Mismatch, fails ? 1 : double.NaN);
        }
    }

    private static bool Agree(Sighting sighting, int component, int globalSite, int nodes)
    {
        (Sampler sampler, var transition) = (sighting.Sampler, (FittedTransition)sighting.Sampler.Transition);
        (Lattice lattice, var map) = (sampler.Lattice, (VariableMap)transition.Map);
        int site = Enumerable.Range(0, lattice.Layout.Sites).FirstOrDefault(own => lattice.GlobalSite(own) == globalSite, -1);
        bool isAngle = sampler.Model.IsAngle(component);
        double width = transition.Settings.Widths[component] is > 0 and var known ? known : Math.PI;
        double reach = isAngle ? Math.PI : WidthsTried * width;
        using Field x = lattice.Borrow(), z = lattice.Borrow();
        x.Set(sighting.Chain.X);
        z.Set(sighting.Z);
        List<(Complex Action, Complex Dz, Complex[] Values)> points = [];
        for (int node = 0; node < nodes; node++)
        {
            // The curve of a length is led back to the axis beyond two widths, by the factor b = exp(−y⁸).
            double u = reach * (2.0 * node / nodes - 1), y = u / (2 * width);
            double b = isAngle ? 1 : Math.Exp(-Math.Pow(y, 8)), slopeOfB = isAngle ? 0 : -4 * Math.Pow(y, 7) * b / width;
            Set(x, u);
            map.Trace(x);
            (double f, double slope) = site < 0 ? (0, 0) : (map.Z[component, site].Imaginary, map.Stretch(component, site).Imaginary);
            Add(u, dz: -1);
            Add(new Complex(u, b * f), dz: new Complex(1, lattice.Communicator.Sum(b * slope + slopeOfB * f)));
        }

        double least = points.Min(point => point.Action.Real);
        return Enumerable.Range(0, points[0].Values.Length).All(k =>
        {
            Complex[] terms =
                [.. points.Select(point => Complex.Exp(least - point.Action) * point.Dz * point.Values[k]).Where(Complex.IsFinite)];
            return terms.Aggregate(Complex.Zero, Complex.Add).Magnitude <= Tolerance * terms.Sum(term => term.Magnitude);
        });

        void Set(Field field, Complex value)
        {
            // Every worker writes, so that all see a new revision.
            field[component, Math.Max(site, 0)] = site < 0 ? field[component, 0] : value;
        }

        void Add(Complex value, Complex dz)
        {
            Set(z, value);
            Complex action = sampler.Action.Value(z);
            Complex[] values = [1, .. sampler.Observe(z).Take(MonitorColumns.MostPoleTerms)];
            points.Add((double.IsNaN(action.Real) ? double.PositiveInfinity : action, dz, values));
        }
    }
}
