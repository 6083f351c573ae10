using System.Runtime.CompilerServices;
using LatticeWV.Lattices;

namespace LatticeWV.Models;

/// <summary>The function f that a <see cref="Stage"/> applies to its input v. H is the Hessian of S at the background.</summary>
/// <remarks>
/// For links, the gradient is that within SL(N, C) and the Hessian its derivative, while the damped Hessian acts on coordinates.
/// </remarks>
internal enum StageKind
{
    /// <summary>conj ∂S(v): the flow of z.</summary>
    Gradient,

    /// <summary>conj(H v): the flow of a tangent vector.</summary>
    Hessian,

    /// <summary>About (Re H − i damping Im H) v, for preconditioning.</summary>
    DampedHessian,

    /// <summary>For links alone, as are the rest: the flow of Re S within the real surface.</summary>
    RealGradient,

    /// <summary>The derivative of that flow.</summary>
    RealHessian,

    /// <summary>The transpose of <see cref="Hessian"/> in the real inner product. In flat space it is its own.</summary>
    TransposedHessian,

    /// <summary>The transpose of <see cref="RealHessian"/>.</summary>
    TransposedRealHessian,
}

/// <summary>
/// One sweep over the lattice, fused with the sum it feeds: Output = Scale f(Input) + Σ Weights[j] Terms[j].
/// The output may be one of the terms, but not the input or the background.
/// </summary>
internal sealed class Stage : ISweep
{
    public const int MaxTerms = 6;

    private InlineArray6<Field> _terms;
    private InlineArray6<double> _weights;
    private int _count;

    public Stage(Lattice lattice)
    {
        using Field placeholder = lattice.Borrow();
        Input = Background = Output = placeholder;
    }

    public StageKind Kind { get; set; }

    public Field Input { get; private set; }

    public Field Background { get; private set; }

    public Field Output { get; private set; }

    public double Scale { get; private set; }

    public double Damping { get; set; }

    /// <summary>If set, the factors w_k with which Σ w_k S_k takes the place of S. See <see cref="Model.TakesGuide"/>.</summary>
    public Complex[]? Guide { get; set; }

    /// <summary>Whether the input is the point, and no vector at the background.</summary>
    public bool IsGradient => Kind is StageKind.Gradient or StageKind.RealGradient;

    public ReadOnlySpan<Field> Terms => _terms[.._count];

    public ReadOnlySpan<double> Weights => _weights[.._count];

    /// <summary>Starts the stage anew, with no terms.</summary>
    public Stage Set(Field output, double scale, StageKind kind, Field input, Field background)
    {
        (Output, Scale, Kind, Input, Background, _count) = (output, scale, kind, input, background, 0);
        return this;
    }

    public Stage Plus(double weight, Field term)
    {
        _weights[_count] = weight;
        _terms[_count++] = term;
        return this;
    }
}
