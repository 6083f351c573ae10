using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling.Monitoring;

/// <summary>
/// Quantities of mean zero, by parts: ⟨v·∂S − div v⟩ = 0 for any holomorphic v. The identity takes v = z, and v = sin z for a
/// variable that the action does not confine, such as an angle. Collective.
/// </summary>
internal sealed class SchwingerDyson
{
    // A variable is confined if moving it this far raises Re S by so much. Taking sin z for one that is does no harm.
    private const double Far = 1e4, LeastRise = 1e3;

    // Beyond this, variables are tried only a whole component at a time.
    private const int MostTriedSingly = 256;

    private readonly LatticeAction _action;
    private readonly Lattice _lattice;

    // By [component, site] of this worker. Null if all are confined.
    private readonly bool[]? _isFree;

    public SchwingerDyson(Model model, LatticeAction action)
    {
        (_action, _lattice) = (action, action.Lattice);
        bool isInDoubt = !model.IsBuiltIn;
        bool triesSingly = isInDoubt && model.Footprint != Footprint.Local && model.Variables <= MostTriedSingly;
        bool[] isFree =
        [
            .. from component in Enumerable.Range(0, model.Components)
               let isAllFree = model.IsAngle(component) || (isInDoubt && IsFree(x => x.SetUniform(other => other == component ? Far : 0)))
               from site in Enumerable.Range(0, _lattice.Layout.Sites)
               select isAllFree || (triesSingly && IsFree(x => x[component, site] = Far)),
        ];
        _isFree = isFree.Contains(true) ? isFree : null;
    }

    /// <summary>Whether the action confines all variables of a component.</summary>
    public bool IsConfined(int component) =>
        _isFree?.AsSpan(component * _lattice.Layout.Sites, _lattice.Layout.Sites).Contains(true) is not true;

    /// <summary>(v·∂S − div v)/N.</summary>
    public Complex At(Field z)
    {
        using Field xi = _lattice.Borrow();
        _action.FlowVector(z, xi);
        int sites = _lattice.Layout.Sites;
        Span<Complex> sum = [_isFree is null ? xi.LocalHermitianDot(z) - (double)sites * _lattice.Components : 0];
        for (int i = 0; i < _isFree?.Length; i++)
        {
            (int component, int site) = Math.DivRem(i, sites);
            Complex variable = z[component, site], force = Complex.Conjugate(xi[component, site]);
            sum[0] += _isFree[i] ? PeriodicTerm(variable, force) : variable * force - 1;
        }

        _lattice.Communicator.Sum(sum);
        return sum[0] / _lattice.Variables;
    }

    /// <summary>The same for constant v: ∂S of each of the first components, averaged over the sites.</summary>
    public Complex[] MeanForces(Field z, int components)
    {
        using Field xi = _lattice.Borrow();
        _action.FlowVector(z, xi);
        var means = new Complex[components];
        for (int component = 0; component < components; component++)
        {
            for (int site = 0; site < _lattice.Layout.Sites; site++)
            {
                means[component] += Complex.Conjugate(xi[component, site]) / _lattice.Volume;
            }
        }

        _lattice.Communicator.Sum(means);
        return means;
    }

    // sin z ∂S − cos z.
    private static Complex PeriodicTerm(Complex z, Complex force)
    {
        (double sin, double cos) = Math.SinCos(z.Real);
        (double sinh, double cosh) = z.Imaginary == 0 ? (0, 1) : (Math.Sinh(z.Imaginary), Math.Cosh(z.Imaginary));
        return new Complex(sin * cosh, cos * sinh) * force - new Complex(cos * cosh, -sin * sinh);
    }

    private bool IsFree(Action<Field> setShift)
    {
        using Field x = _lattice.Borrow(), shift = _lattice.Borrow();
        new RandomStream(0, 0, 0).FillGaussian(x);
        x.SetRealPart(x);
        double before = _action.Value(x).Real;
        shift.Clear();
        setShift(shift);
        x.Add(1, shift);
        return !(_action.Value(x).Real - before > LeastRise * shift.Dot(shift) / (Far * Far));
    }
}
