using LatticeWV.Lattices;

namespace LatticeWV.Models;

/// <summary>
/// A model at work on one worker's part of the lattice. Every method is collective and allocates nothing once warm.
/// At a singularity the results are NaN or infinite: nothing throws.
/// </summary>
internal abstract class LatticeAction(Lattice lattice)
{
    private readonly Stage _single = new(lattice);
    private Action? _look;
    private long _sweepsBetweenLooks, _nextLook;

    public Lattice Lattice => lattice;

    /// <summary>The stages run so far: the unit in which work is counted. Those of a block count for what they cost.</summary>
    public long Sweeps { get; protected set; }

    /// <inheritdoc cref="Model.BlockGain"/>
    public double BlockGain { get; init; } = 1;

    /// <summary>The memory in which an action may keep what it has worked out at the backgrounds of its Hessian.</summary>
    public double CacheBytes { get; set; } = 1e9;

    /// <summary>S(z). Its imaginary part matters modulo 2π only.</summary>
    public abstract Complex Value(Field z);

    /// <summary>How many terms <see cref="Terms"/> splits the action into.</summary>
    public virtual int TermCount => 1;

    /// <summary>The sum over the lattice of each term S_k of the action, which add up to S.</summary>
    public virtual void Terms(Field z, Span<Complex> values) => values[0] = Value(z);

    /// <summary>result = conj ∂(Σ_k weights[k] S_k), the gradient of the real part of that sum. One sweep.</summary>
    public virtual void TermGradient(Field z, ReadOnlySpan<double> weights, Field result) =>
        Run([_single.Set(result, weights[0], StageKind.Gradient, z, z)]);

    /// <summary>The model's observables at z, in their order.</summary>
    public abstract void Observe(Field z, Span<Complex> values);

    /// <summary>w·∂Q − tr(B ∂²Q) for each of the model's <see cref="Model.VariateSums"/>.</summary>
    public virtual void Variates(Field z, Field w, Smoothing b, Span<Complex> values)
    {
    }

    /// <summary>For a gauge theory that has one, the whole number that labels the sector of Re z.</summary>
    public virtual double? TopologicalCharge(Field z) => null;

    /// <summary>
    /// About the lowest and highest eigenvalue of Re H(z), erring outwards. A model that returns null goes without
    /// preconditioning and never meets <see cref="StageKind.DampedHessian"/>.
    /// </summary>
    public virtual (double Low, double High)? Spectrum(Field z) => null;

    /// <summary>The relative error that a fermion's long products of matrices leave in the results at z.</summary>
    public virtual double StabilisationError(Field z) => 0;

    /// <summary>Has something called every so many sweeps, where it may throw. Null ends that.</summary>
    public void Watch(Action? look, int sweeps) => (_look, _sweepsBetweenLooks, _nextLook) = (look, sweeps, Sweeps + sweeps);

    /// <summary>Runs the stages in order.</summary>
    public void Run(ReadOnlySpan<Stage> stages)
    {
        LookIfDue();
        Sweeps += stages.Length;
        Sweep(stages);
        foreach (Stage stage in Lattice.Layout.PartialBlocks is [] ? [] : stages)
        {
            stage.Output.ClearEmptyLanes();
        }
    }

    /// <summary>The kernel of a stage that is one pass, and needs no halo but its input's. Null for any other.</summary>
    public virtual IStencilKernel<Stage>? StencilOf(Stage stage) => null;

    /// <summary>Runs such a stage by way of a kernel that calls <see cref="StencilOf"/>'s, and does more with each part.</summary>
    public void RunThrough(IStencilKernel<Stage> kernel, Stage stage)
    {
        LookIfDue();
        Sweeps++;
        Lattice.Stencil!.Run(kernel, [stage]);
    }

    /// <summary>Runs Hessian stages that have one background, and of which none reads the output of another.</summary>
    public void RunBlock(ReadOnlySpan<Stage> stages)
    {
        LookIfDue();
        Sweeps += (long)Math.Ceiling(stages.Length / BlockGain);
        SweepBlock(stages);
    }

    /// <summary>ξ = conj ∂S(z).</summary>
    public void FlowVector(Field z, Field xi) => Run([_single.Set(xi, 1, StageKind.Gradient, z, z)]);

    /// <summary>result = conj(H(z) v).</summary>
    public void ConjugateHessianTimes(Field z, Field v, Field result) => Run([_single.Set(result, 1, StageKind.Hessian, v, z)]);

    /// <summary>May leave anything in the empty lanes of the outputs.</summary>
    protected abstract void Sweep(ReadOnlySpan<Stage> stages);

    protected virtual void SweepBlock(ReadOnlySpan<Stage> stages) => Sweep(stages);

    private void LookIfDue()
    {
        if (_look is not null && Sweeps >= _nextLook)
        {
            _nextLook = Sweeps + _sweepsBetweenLooks;
            _look();
        }
    }
}
