namespace LatticeWV.Manifolds;

/// <summary>A wall of height c (e^{δ²/2d²} − 1) at a depth δ. Steps that end deeper than d bounce.</summary>
internal readonly record struct Wall(double Height, double Depth)
{
    public double Value(double depth) => depth > 0 && Height > 0 ? Height * (Gaussian(depth) - 1) : 0;

    public double Slope(double depth) => depth > 0 && Height > 0 ? Height * Gaussian(depth) * depth / (Depth * Depth) : 0;

    private double Gaussian(double depth) => Math.Exp(depth * depth / (2 * Depth * Depth));
}

/// <summary>
/// The paper's W(t) of Sect. 4.5, with walls at T₀ and T₁. Its tilt γ = −W′ is one number, as in the paper, or is given
/// at evenly spaced times from T₀ to T₁, linear between them and constant beyond: a smooth multicanonical weight.
/// </summary>
internal sealed class FlowTimeWeight(double t0, double t1, IReadOnlyList<double> tilt, Wall lower, Wall upper)
{
    public double T0 => t0;

    public double T1 => t1;

    public IReadOnlyList<double> Tilts => tilt;

    public Wall Lower => lower;

    public Wall Upper => upper;

    /// <summary>No configuration lies below this flow time.</summary>
    public double Floor => t0 - lower.Depth;

    /// <summary>No configuration lies above this flow time.</summary>
    public double Ceiling => t1 + upper.Depth;

    private double Spacing => (t1 - t0) / (tilt.Count - 1);

    public bool Allows(double t) => !(t < Floor || t > Ceiling);

    public double Value(double t) => -TiltIntegral(t) + lower.Value(t0 - t) + upper.Value(t - t1);

    public double Slope(double t) => -Tilt(t) - lower.Slope(t0 - t) + upper.Slope(t - t1);

    private double Tilt(double t)
    {
        if (tilt.Count == 1 || t <= t0)
        {
            return tilt[0];
        }

        double position = Math.Min((t - t0) / Spacing, tilt.Count - 1);
        int knot = Math.Min((int)position, tilt.Count - 2);
        return double.Lerp(tilt[knot], tilt[knot + 1], position - knot);
    }

    // From T₀ to t. The trapezoid rule is exact between knots.
    private double TiltIntegral(double t)
    {
        double integral = 0, from = t0;
        for (int knot = 1; knot < tilt.Count && from + Spacing < t; knot++, from += Spacing)
        {
            integral += Spacing * (tilt[knot - 1] + tilt[knot]) / 2;
        }

        return integral + (t - from) * (Tilt(from) + Tilt(t)) / 2;
    }
}
