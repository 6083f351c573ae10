using LatticeWV.Lattices;
using LatticeWV.Models.Local.Compiled;
using LatticeWV.Models.Local.Links;

namespace LatticeWV.Models.Local;

/// <summary>A <see cref="LocalModel"/> on one worker's part of the lattice.</summary>
internal sealed class LocalAction(LocalKernels kernels, Lattice lattice) : LatticeAction(lattice), IStencilKernel<Stage>
{
    private readonly Complex[] _terms = new Complex[kernels.Formula.Terms.Length];
    private readonly Stage _termStage = new(lattice);
    private readonly BoundKernel?[] _stages = new BoundKernel?[Enum.GetValues<StageKind>().Length];
    private readonly BoundKernel?[] _guidedStages = new BoundKernel?[Enum.GetValues<StageKind>().Length];
    private readonly Dictionary<Smoothing, double[]> _smoothings = [];

    /// <summary>What the determinants have set before each stage, if the model has any.</summary>
    public (Field Values, Field Changes)? Weights { get; init; }

    public override int TermCount => _terms.Length;

    private BoundKernel TermValues => field ??= new(kernels.Terms.Value, Lattice);

    private BoundKernel Measured => field ??= new(kernels.Measured.Value, Lattice);

    private BoundKernel PlaquetteAngle => field ??= new(kernels.PlaquetteAngle.Value, Lattice);

    private BoundKernel WeightedGradient => field ??= new(kernels.TermGradient.Value, Lattice, Weights);

    private BoundKernel VariateValues => field ??= new(kernels.Variates.Value, Lattice);

    private BoundKernel Bounds => field ??= new(kernels.Bounds.Value, Lattice);

    private LanczosRange Lanczos => field ??= new(this);

    private MeasurementSums Sums => field ??= new(kernels.Formula.Measurements, Lattice);

    public override Complex Value(Field z)
    {
        Terms(z, _terms);
        Complex sum = 0;
        foreach (Complex term in _terms)
        {
            sum += term;
        }

        return sum;
    }

    public override void Terms(Field z, Span<Complex> values) => SumOverSites(TermValues.Evaluate(z), values[..TermCount]);

    public override void TermGradient(Field z, ReadOnlySpan<double> weights, Field result)
    {
        Sweeps++;
        WeightedGradient.SetParameters(weights);
        WeightedGradient.Run(_termStage.Set(result, 1, StageKind.Gradient, z, z));
        result.ClearEmptyLanes();
    }

    public override void Observe(Field z, Span<Complex> values) => Sums.Take(Measured.Evaluate(z), values);

    public override void Variates(Field z, Field w, Smoothing b, Span<Complex> values)
    {
        if (!_smoothings.TryGetValue(b, out double[]? elements))
        {
            int[] StepsOf(Offset offset) => [.. Lattice.Extents.Select((_, direction) => offset.Steps[direction])];
            _smoothings[b] = elements = [.. kernels.VariateFormulas.Separations.Select(StepsOf).Select(b.Between)];
        }

        VariateValues.SetParameters(elements);
        SumOverSites(VariateValues.Evaluate(z, w), values[..kernels.VariateFormulas.Count]);
    }

    public override double? TopologicalCharge(Field z) =>
        kernels.Formula.PlaquetteAngle is null ? null : Flux.Of(PlaquetteAngle.Evaluate(z));

    public override (double Low, double High)? Spectrum(Field z)
    {
        if (kernels.Formula.Links is not null)
        {
            return Lanczos.At(z);
        }

        if (!kernels.CanPrecondition)
        {
            return null;
        }

        Field bounds = Bounds.Evaluate(z);
        Span<double> outermost = [double.MinValue, double.MinValue];
        for (int component = 0; component < Lattice.Components; component++)
        {
            outermost[0] = Math.Max(outermost[0], -bounds.LocalRange(component).Least);
            outermost[1] = Math.Max(outermost[1], bounds.LocalRange(Lattice.Components + component).Greatest);
        }

        Lattice.Communicator.Max(outermost);
        return (-outermost[0], outermost[1]);
    }

    public override IStencilKernel<Stage>? StencilOf(Stage stage) => KernelOf(stage).IsStencil(stage) ? this : null;

    void IStencilKernel<Stage>.Sweep(Stage stage, int start, int end) => KernelOf(stage).Sweep(stage, start, end);

    protected override void Sweep(ReadOnlySpan<Stage> stages)
    {
        bool areStencils = true;
        foreach (Stage stage in stages)
        {
            areStencils &= KernelOf(stage).IsStencil(stage);
        }

        if (areStencils)
        {
            Lattice.Stencil!.Run(this, stages);
            return;
        }

        foreach (Stage stage in stages)
        {
            KernelOf(stage).Run(stage);
        }
    }

    private void SumOverSites(Field atSites, Span<Complex> sums)
    {
        for (int k = 0; k < sums.Length; k++)
        {
            sums[k] = atSites.LocalSum(k);
        }

        Lattice.Communicator.Sum(sums);
    }

    private BoundKernel KernelOf(Stage stage)
    {
        BoundKernel kernel = stage.Guide is null
            ? _stages[(int)stage.Kind] ??= new(kernels.Stages[stage.Kind].Value, Lattice, Weights)
            : _guidedStages[(int)stage.Kind] ??= new(kernels.GuidedStages[stage.Kind].Value, Lattice, Weights);
        kernel.SetParameters(stage.Damping, stage.Guide);
        return kernel;
    }
}
