using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Flows;

/// <summary>The vector field ξ of the flow ż = ξ(z): the gradient of Re S in a geometry. In the paper's, ξ = conj ∂S. Collective.</summary>
internal sealed class FlowField(LatticeAction action, Geometry geometry)
{
    private readonly Stage _single = new(action.Lattice), _inner = new(action.Lattice);

    public LatticeAction Action => action;

    public Geometry Geometry => geometry;

    public Lattice Lattice => action.Lattice;

    /// <summary>The same field with the metric in single precision, for probes and preconditioners.</summary>
    public FlowField Rough => field ??= new(action, geometry) { IsRough = true, Metric = Metric };

    /// <summary>The A in ξ = A conj ∂S, or null for the identity. RATTLE needs it to be the geometry's own.</summary>
    public IFieldFilter? Metric { get; init; } = geometry.InverseMetric;

    private bool IsRough { get; init; }

    /// <summary>Runs the stages in order, with ξ for the gradient and its derivative for the Hessian.</summary>
    public void Run(ReadOnlySpan<Stage> stages)
    {
        if (Metric is null)
        {
            action.Run(stages);
            return;
        }

        foreach (Stage stage in stages)
        {
            Run(stage, isReal: false);
        }
    }

    /// <param name="isReal">Whether to keep the real part alone, as the flow within the real surface does.</param>
    public void Run(Stage stage, bool isReal)
    {
        if (geometry.IsCurved && isReal)
        {
            stage.Kind = stage.IsGradient ? StageKind.RealGradient : StageKind.RealHessian;
        }

        if (Metric is not { } inverseMetric)
        {
            RunWithoutMetric(stage, isReal);
            return;
        }

        using Field derivative = Lattice.Borrow();
        _inner.Set(derivative, 1, stage.Kind, stage.Input, stage.Background);
        (_inner.Damping, _inner.Guide) = (stage.Damping, stage.Guide);
        action.Run([_inner]);
        if (IsRough)
        {
            inverseMetric.ApplyRoughly(derivative, stage.Output, stage.Scale, stage.Weights, stage.Terms, isReal);
        }
        else
        {
            inverseMetric.Apply(derivative, stage.Output, stage.Scale, stage.Weights, stage.Terms, isReal);
        }
    }

    /// <summary>
    /// Runs a Hessian stage with the transpose of ξ's derivative, in the plain real inner product. As v → conj(H v) is symmetric,
    /// the transpose of A conj(H v) is conj(H A v).
    /// </summary>
    public void RunTransposed(Stage stage, bool isReal)
    {
        if (geometry.IsCurved)
        {
            stage.Kind = isReal ? StageKind.TransposedRealHessian : StageKind.TransposedHessian;
        }

        if (Metric is not { } inverseMetric)
        {
            RunWithoutMetric(stage, isReal);
            return;
        }

        using Field raised = Lattice.Borrow();
        inverseMetric.Apply(stage.Input, raised, 1, [], [], isReal);
        _inner.Set(stage.Output, stage.Scale, stage.Kind, raised, stage.Background).Guide = stage.Guide;
        for (int j = 0; j < stage.Terms.Length; j++)
        {
            _inner.Plus(stage.Weights[j], stage.Terms[j]);
        }

        RunWithoutMetric(_inner, isReal);
    }

    /// <summary>The gradient within the real surface of a function with this derivative at x, which it may overwrite.</summary>
    public void RaiseRealPart(Field x, Field derivative, Field gradient)
    {
        if (geometry.InverseMetric is { } inverseMetric)
        {
            inverseMetric.Apply(derivative, gradient, 1, [], [], isReal: true);
        }
        else
        {
            geometry.ToCoordinates(x, derivative);
            gradient.SetRealPart(derivative);
            geometry.ToVector(x, gradient);
        }
    }

    /// <summary>The same for the stages of <see cref="LatticeAction.RunBlock"/>.</summary>
    public void RunBlock(ReadOnlySpan<Stage> stages)
    {
        if (Metric is null)
        {
            action.RunBlock(stages);
        }
        else
        {
            Run(stages);
        }
    }

    /// <summary>About the range of the rates at which vectors grow at z, if the action knows its Hessian's.</summary>
    public (double Low, double High)? Spectrum(Field z)
    {
        (double Low, double High)? plain = action.Spectrum(z);
        // A is greatest on the softest modes, and least on the stiffest. But a spike in the Hessian meets all of them.
        const double Headroom = 1.4;
        return geometry.InverseMetric is { } a && plain is var (low, high)
            ? (Math.Max(0, low * a.At(1)), Headroom * high * a.At(-1))
            : plain;
    }

    /// <summary>ξ(z).</summary>
    public void At(Field z, Field xi) => Run([_single.Set(xi, 1, StageKind.Gradient, z, z)]);

    /// <summary>The derivative of ξ at z along v.</summary>
    public void Derivative(Field z, Field v, Field result) => Run([_single.Set(result, 1, StageKind.Hessian, v, z)]);

    /// <summary>About the fastest rate at which the flow stretches a vector at z, by power iteration.</summary>
    /// <param name="start">A random vector. It is overwritten.</param>
    public double Stiffness(Field z, Field start, int iterations)
    {
        using Field unit = Lattice.Borrow();
        for (int i = 0; i < iterations; i++)
        {
            unit.Set(1 / start.Norm(), start);
            Derivative(z, unit, start);
        }

        return start.Norm();
    }

    private void RunWithoutMetric(Stage stage, bool isReal)
    {
        action.Run([stage]);
        if (isReal && !geometry.IsCurved)
        {
            stage.Output.SetRealPart(stage.Output);
        }
    }
}
