using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Fitted;

/// <summary>z = x + i f(x), one variable at a time, so that E is diagonal, with the elements 1 + i f′. Collective.</summary>
internal sealed unsafe class VariableMap : FittedMap
{
    private readonly Lattice _lattice;
    private readonly bool _isUniform;
    private readonly (bool IsAngle, double PerWidth)[] _components;

    // θ₀ + iθ₁ and θ₂ + iθ₃ of each variable, and f′ + i f″ on the last trace. Empty lanes hold zero in all of them.
    private readonly Field _lowTheta, _highTheta, _derivatives;

    public VariableMap(Model model, FittedSettings settings, Workspace workspace)
        : base(workspace)
    {
        (_lattice, _isUniform) = (workspace.Lattice, settings.IsUniform);
        _components = [.. settings.Widths.Select((width, component) => (model.IsAngle(component), width > 0 ? 1 / width : 0))];
        (_lowTheta, _highTheta, _derivatives) = (workspace.Take(), workspace.Take(), workspace.Take());
        _lowTheta.Clear();
        _highTheta.Clear();
        foreach ((int component, int site, int group) in Variables())
        {
            double Theta(int k) => settings.Theta[ShapeFunctions.Count * group + k];
            (_lowTheta[component, site], _highTheta[component, site]) = (new(Theta(0), Theta(1)), new(Theta(2), Theta(3)));
        }
    }

    public override double LogVolume
    {
        get
        {
            (Vector<double> sum, int vectors) = (default, Z.Length / SiteLayout.Lanes);
            var derivatives = (Vector<double>*)_derivatives.DataToRead;
            for (int i = 0; i < vectors; i += 2)
            {
                sum += Vector.Log(Vector<double>.One + derivatives[i] * derivatives[i]);
            }

            return _lattice.Communicator.Sum(Vector.Sum(sum) / 2);
        }
    }

    public override double Angle
    {
        get
        {
            double sum = 0;
            for (int i = 0; i < Z.Length; i += 2 * SiteLayout.Lanes)
            {
                foreach (double slope in new ReadOnlySpan<double>(_derivatives.DataToRead + i, SiteLayout.Lanes))
                {
                    sum += slope == 0 ? 0 : Math.Atan(slope);
                }
            }

            return _lattice.Communicator.Sum(sum);
        }
    }

    /// <summary>The functions of a variable cost about as much as four stencils.</summary>
    public static double WorkOfFunctions(Model model) => WorkEstimate.OfStep(model);

    /// <summary>A variable's element of E on the last trace.</summary>
    public Complex Stretch(int component, int site) => new(1, _derivatives[component, site].Real);

    /// <summary>Turns real coordinates into a tangent. The directions of E's elements are an orthonormal basis of those.</summary>
    public void ToTangent(Field u)
    {
        var vector = (ComplexLanes*)u.Data;
        for (int i = 0; i < u.Length / SiteLayout.Lanes / 2; i++)
        {
            var stretch = new ComplexLanes(Vector<double>.One, ((ComplexLanes*)_derivatives.DataToRead)[i].Re);
            vector[i] = vector[i].Re / Vector.SquareRoot(stretch.SquareModulus) * stretch;
        }
    }

    /// <summary>The gradient is Re(E ∂S) − f′f″/(1 + f′²).</summary>
    public override void PullBack(Field xi)
    {
        Vector<double>* force = (Vector<double>*)xi.Data, derivatives = (Vector<double>*)_derivatives.DataToRead;
        for (int i = 0; i < Z.Length / SiteLayout.Lanes; i += 2)
        {
            (Vector<double> slope, Vector<double> bend) = (derivatives[i], derivatives[i + 1]);
            (force[i], force[i + 1]) = (force[i] + slope * (force[i + 1] - bend / (Vector<double>.One + slope * slope)), default);
        }
    }

    /// <summary>O_k = i Σ (g_k ∂S − g_k′/E), over the variables that share θ_k.</summary>
    public override void AddSlopes(Field x, Field xi, Span<Complex> slopes)
    {
        using Field function = _lattice.Borrow();
        for (int k = 0; k < ShapeFunctions.Count; k++)
        {
            Function(k, x, function);
            foreach ((int component, int site, int group) in Variables())
            {
                (Complex g, Complex force) = (function[component, site], Complex.Conjugate(xi[component, site]));
                Complex slope = g.Real * force - g.Imaginary / Stretch(component, site);
                slopes[ShapeFunctions.Count * group + k] += Complex.ImaginaryOne * slope;
            }
        }
    }

    protected override void Lift(Field x)
    {
        var z = (Vector<double>*)Z.Data;
        Vector<double>* real = (Vector<double>*)x.DataToRead, derivatives = (Vector<double>*)_derivatives.Data;
        Vector<double>* low = (Vector<double>*)_lowTheta.DataToRead, high = (Vector<double>*)_highTheta.DataToRead;
        for (int i = 0, component = 0; i < Z.Length / SiteLayout.Lanes; i += 2, component = (component + 1) % _components.Length)
        {
            Shape f = ShapeOf(component, real[i], [low[i], low[i + 1], high[i], high[i + 1]]);
            (z[i], z[i + 1], derivatives[i], derivatives[i + 1]) = (real[i], f.Value, f.Slope, f.Bend);
        }
    }

    // This worker's, each with the number of the group whose θ it has.
    private IEnumerable<(int Component, int Site, int Group)> Variables() =>
        from component in Enumerable.Range(0, _lattice.Components)
        from site in Enumerable.Range(0, _lattice.Layout.Sites)
        select (component, site, _isUniform ? component : (int)(component * _lattice.Volume + _lattice.GlobalSite(site)));

    // Writes g_k + i g_k′ at x.
    private void Function(int k, Field x, Field result)
    {
        Span<Vector<double>> unit = new Vector<double>[ShapeFunctions.Count];
        unit[k] = Vector<double>.One;
        Vector<double>* real = (Vector<double>*)x.DataToRead, values = (Vector<double>*)result.Data;
        for (int i = 0, component = 0; i < Z.Length / SiteLayout.Lanes; i += 2, component = (component + 1) % _components.Length)
        {
            (values[i], values[i + 1], _) = ShapeOf(component, real[i], unit);
        }
    }

    private Shape ShapeOf(int component, Vector<double> x, ReadOnlySpan<Vector<double>> theta) => _components[component].IsAngle
        ? ShapeFunctions.OfAngle(x, theta)
        : ShapeFunctions.OfLength(x, theta, _components[component].PerWidth);
}
