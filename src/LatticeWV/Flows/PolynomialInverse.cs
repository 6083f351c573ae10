using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Flows;

/// <summary>
/// P ≈ E⁻¹ as the flow of a vector run backwards in a few long pieces, each a low polynomial for exp(−τ D).
/// </summary>
/// <remarks>
/// With v = a + ib, the flow v̇ = conj(H v) reads ȧ = Re H a − Im H b and ḃ = −Re H b − Im H a. To first order in Im H, and
/// with Re H ≈ h, a grows as exp(hs), and what Im H adds to b at the time s decays as exp(−h(t − s)). Against the final a that
/// is a factor exp(−2h(t − s)). So E ≈ T exp ∫ D ds with D = Re H − i exp(−2h(t − s)) Im H, which is complex-linear.
/// The action states the range of Re H's eigenvalues, and applies D. Only the speed of the solvers depends on either.
/// </remarks>
/// <param name="isReal">Whether to leave out Im H. P is then real and its determinant positive.</param>
internal sealed class PolynomialInverse(FlowPath path, Workspace workspace, bool isReal = false) : IApproximateInverse
{
    private const int MaxDegree = 6;

    // A piece spans about this much of exp(−τ D)'s exponent, and its polynomial has about this relative error.
    private const double PieceWidth = 4, PolynomialError = 0.02;

    // The nodes need not be exact. Below a shift e of 1 they stay in order.
    private const int NodePasses = 4;
    private const double LargestShift = 0.9;

    private readonly FlowField _field = path.Flow.Field;
    private readonly Stage[] _stages = [.. Enumerable.Range(0, MaxDegree).Select(_ => new Stage(workspace.Lattice))];
    private readonly Piece[] _pieces = [.. Enumerable.Range(0, path.Flow.Steps).Select(_ => new Piece(workspace))];
    private int _count;

    /// <summary>The best preconditioner for this action.</summary>
    public static IApproximateInverse For(FlowPath path, Workspace workspace, bool isReal = false)
    {
        using Field zero = workspace.Lattice.Borrow();
        zero.Clear();
        bool hasSpectrum = path.Geometry.IsCurved || path.Flow.Field.Spectrum(zero) is not null;
        return hasSpectrum ? new PolynomialInverse(path, workspace, isReal) : new ScalarInverse(path, workspace);
    }

    public void Refresh()
    {
        _count = 0;
        if (path.Time == 0)
        {
            return;
        }

        (double low, double high) = SpectrumAt(0.5, _pieces[0].Background);
        _count = Math.Clamp((int)Math.Ceiling(Math.Abs(path.Time) * (high - low) / PieceWidth), 1, _pieces.Length);
        double tau = path.Time / _count;
        for (int k = 0; k < _count; k++)
        {
            (low, high) = _count == 1 ? (low, high) : SpectrumAt((k + 0.5) / _count, _pieces[k].Background);
            _pieces[k].Interpolate(tau, low, high);
            // The mean of exp(−2h(t − s)) over the piece, with h in the lower half of the spectrum, where most modes are.
            double decay = tau * (Math.Max(low, 0) + high) / 2;
            _pieces[k].Damping = isReal ? 0 : Math.Exp(-decay * (_count - 1 - k)) * (1 - Math.Exp(-decay)) / decay;
        }
    }

    public void Apply(Field argument, Field result)
    {
        if (_count == 0)
        {
            result.Set(argument);
        }

        using Field other = argument.Lattice.Borrow();
        for (int k = _count - 1; k >= 0; k--)
        {
            Field output = k % 2 == 0 ? result : other;
            Apply(_pieces[k], argument, output);
            argument = output;
        }
    }

    // Horner's rule in Newton's form: u ← c_j v + (D − node_j) u.
    private void Apply(Piece piece, Field v, Field result)
    {
        Field u = v;
        double scale = piece.Coefficients[piece.Degree];
        for (int j = piece.Degree - 1, s = 0; j >= 0; j--, s++, scale = 1)
        {
            Field output = j == 0 ? result : v.Lattice.Borrow();
            _stages[s].Set(output, scale, StageKind.DampedHessian, u, piece.Background)
                .Plus(-scale * piece.Nodes[j], u)
                .Plus(piece.Coefficients[j], v);
            _stages[s].Damping = piece.Damping;
            u = output;
        }

        _field.Run(_stages.AsSpan(0, piece.Degree));
        foreach (Stage stage in _stages.AsSpan(0, piece.Degree - 1))
        {
            stage.Output.Dispose();
        }
    }

    private (double Low, double High) SpectrumAt(double fraction, Field background)
    {
        path.Interpolate(fraction, background);
        return _field.Spectrum(background).GetValueOrDefault();
    }

    private sealed class Piece(Workspace workspace)
    {
        /// <summary>z in the middle of the piece. Taken on first use, as most paths need fewer pieces than steps.</summary>
        public Field Background => field ??= workspace.Take();

        public double[] Nodes { get; } = new double[MaxDegree + 1];

        public double[] Coefficients { get; } = new double[MaxDegree + 1];

        public int Degree { get; private set; }

        public double Damping { get; set; }

        /// <summary>Fits exp(−τ x) between low and high, with an even relative error.</summary>
        public void Interpolate(double tau, double low, double high)
        {
            // Chebyshev interpolation of degree n leaves the error 2 (r/2)^{n+1}/(n + 1)! of exp over a radius r.
            double radius = tau * (high - low) / 2;
            double target = PolynomialError * Math.Min(1, radius * radius);
            Degree = 1;
            for (double error = radius * radius / 4; error > target && Degree < MaxDegree; error *= Math.Abs(radius) / (2 * Degree + 2))
            {
                Degree++;
            }

            for (int i = 0; i <= Degree; i++)
            {
                // Chebyshev's nodes, moved to where the exponential is small: θ + e sin θ is even, with a fixed-point iteration for θ.
                double even = (i + 0.5) * Math.PI / (Degree + 1), angle = even;
                for (int pass = 0; pass < NodePasses; pass++)
                {
                    angle = even - Math.Clamp(radius / (Degree + 2), -LargestShift, LargestShift) * Math.Sin(angle);
                }

                Nodes[i] = (high + low + (high - low) * Math.Cos(angle)) / 2;
                Coefficients[i] = Math.Exp(-tau * Nodes[i]);
            }

            // Newton's divided differences.
            for (int order = 1; order <= Degree; order++)
            {
                for (int i = Degree; i >= order; i--)
                {
                    Coefficients[i] = (Coefficients[i] - Coefficients[i - 1]) / (Nodes[i] - Nodes[i - order]);
                }
            }
        }
    }
}
