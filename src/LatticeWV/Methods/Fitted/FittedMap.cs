using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Fitted;

/// <summary>z = x + i f(x), one variable at a time, so that E is diagonal, with the elements 1 + i f′. Collective.</summary>
internal sealed unsafe class FittedMap
{
    private readonly Lattice _lattice;
    private readonly (bool IsAngle, double PerWidth)[] _components;

    // θ₀ + iθ₁ and θ₂ + iθ₃ of each variable, and f′ + i f″ on the last trace. Empty lanes hold zero in all of them.
    private readonly Field _lowTheta, _highTheta, _derivatives;

    public FittedMap(Model model, FittedSettings settings, Workspace workspace)
    {
        _lattice = workspace.Lattice;
        _components = [.. settings.Widths.Select((width, component) => (model.IsAngle(component), width > 0 ? 1 / width : 0))];
        (Z, _lowTheta, _highTheta, _derivatives) = (workspace.Take(), workspace.Take(), workspace.Take(), workspace.Take());
        _lowTheta.Clear();
        _highTheta.Clear();
        foreach ((int component, int site, int group) in Variables(_lattice, settings.IsUniform))
        {
            Complex Pair(int k) => new(settings.Theta[ShapeFunctions.Count * group + k], settings.Theta[ShapeFunctions.Count * group + k + 1]);
            (_lowTheta[component, site], _highTheta[component, site]) = (Pair(0), Pair(2));
        }
    }

    public Field Z { get; }

    /// <summary>ln|det E| on the last trace.</summary>
    public double LogVolume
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

    /// <summary>arg det E on the last trace, whole.</summary>
    public double Angle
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

    /// <summary>This worker's variables, each with the number of the group whose θ it has.</summary>
    public static IEnumerable<(int Component, int Site, int Group)> Variables(Lattice lattice, bool isUniform) =>
        from component in Enumerable.Range(0, lattice.Components)
        from site in Enumerable.Range(0, lattice.Layout.Sites)
        select (component, site, isUniform ? component : (int)(component * lattice.Volume + lattice.GlobalSite(site)));

    /// <summary>A variable's element of E on the last trace.</summary>
    public Complex Stretch(int component, int site) => new(1, _derivatives[component, site].Real);

    public void Trace(Field x)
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

    /// <summary>Writes g_k + i g_k′ at x.</summary>
    public void Function(int k, Field x, Field result)
    {
        Span<Vector<double>> unit = new Vector<double>[ShapeFunctions.Count];
        unit[k] = Vector<double>.One;
        Vector<double>* real = (Vector<double>*)x.DataToRead, values = (Vector<double>*)result.Data;
        for (int i = 0, component = 0; i < Z.Length / SiteLayout.Lanes; i += 2, component = (component + 1) % _components.Length)
        {
            (values[i], values[i + 1], _) = ShapeOf(component, real[i], unit);
        }
    }

    /// <summary>Turns ξ = conj ∂S(z) into the gradient of U = Re S − ln|det E|, which is Re(E ∂S) − f′f″/(1 + f′²).</summary>
    public void PullBack(Field xi)
    {
        Vector<double>* force = (Vector<double>*)xi.Data, derivatives = (Vector<double>*)_derivatives.DataToRead;
        for (int i = 0; i < Z.Length / SiteLayout.Lanes; i += 2)
        {
            (Vector<double> slope, Vector<double> bend) = (derivatives[i], derivatives[i + 1]);
            (force[i], force[i + 1]) = (force[i] + slope * (force[i + 1] - bend / (Vector<double>.One + slope * slope)), default);
        }
    }

    private Shape ShapeOf(int component, Vector<double> x, ReadOnlySpan<Vector<double>> theta) => _components[component].IsAngle
        ? ShapeFunctions.OfAngle(x, theta)
        : ShapeFunctions.OfLength(x, theta, _components[component].PerWidth);
}
