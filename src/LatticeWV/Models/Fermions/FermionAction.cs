using LatticeWV.Lattices;
using LatticeWV.Models.Local;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// The sum of a model's local terms and its determinants, S = Σ_x L(x) − Σ_f power_f ln det D_f. Before each stage the determinants
/// set the weights of <see cref="FermionFormulas"/>, with which one local sweep then gives the derivative of the whole sum.
/// </summary>
internal sealed class FermionAction : LatticeAction
{
    private readonly (Fermion Fermion, Determinant Determinant)[] _parts;
    private readonly BlockValues _values;
    private readonly Field _weights, _weightChanges;
    private readonly LocalAction _local;

    public FermionAction(LocalKernels kernels, Lattice lattice, Func<Fermion, BlockValues, Determinant> newDeterminant)
        : base(lattice)
    {
        _values = new BlockValues(kernels, lattice);
        _parts = [.. kernels.Formula.Fermions.All.Select(fermion => (fermion, newDeterminant(fermion, _values)))];
        Lattice ofWeights = lattice.WithComponents(kernels.Formula.Weights);
        (_weights, _weightChanges) = (ofWeights.NewField(), ofWeights.NewField());
        _local = new LocalAction(kernels, lattice) { Weights = (_weights, _weightChanges) };
    }

    public override int TermCount => _local.TermCount + _parts.Length;

    public override Complex Value(Field z)
    {
        Complex sum = _local.Value(z);
        foreach ((Fermion fermion, Determinant determinant) in _parts)
        {
            sum -= fermion.Power * determinant.Logarithm(z);
        }

        return sum;
    }

    public override void Terms(Field z, Span<Complex> values)
    {
        _local.Terms(z, values);
        for (int k = 0; k < _parts.Length; k++)
        {
            values[_local.TermCount + k] = -_parts[k].Fermion.Power * _parts[k].Determinant.Logarithm(z);
        }
    }

    public override void TermGradient(Field z, ReadOnlySpan<double> weights, Field result)
    {
        Sweeps++;
        SetWeights(z);
        _local.TermGradient(z, weights, result);
    }

    public override void Observe(Field z, Span<Complex> values)
    {
        _local.Observe(z, values);
        Field? probes = null;
        foreach ((Fermion fermion, Determinant determinant) in _parts)
        {
            foreach ((int observable, BlockOperator b) in fermion.Bilinears)
            {
                values[observable] += fermion.Power * determinant.Trace(z, b, probes ??= _values.OfBilinears(z)) / Lattice.Volume;
            }

            foreach (Meson meson in fermion.Mesons)
            {
                determinant.Correlate(z, meson, probes ??= _values.OfBilinears(z), values.Slice(meson.FirstObservable, Lattice.Extents[0]));
            }
        }
    }

    public override double? TopologicalCharge(Field z) => _local.TopologicalCharge(z);

    public override double StabilisationError(Field z)
    {
        double largest = 0;
        foreach ((_, Determinant determinant) in _parts)
        {
            largest = Math.Max(largest, determinant.StabilisationError(z));
        }

        return largest;
    }

    protected override void Sweep(ReadOnlySpan<Stage> stages)
    {
        foreach (Stage stage in stages)
        {
            if (!stage.IsGradient)
            {
                Field changes = _values.ChangeIn(stage);
                foreach ((_, Determinant determinant) in _parts)
                {
                    determinant.VaryWeights(stage.Background, changes, _weightChanges, CacheBytes / _parts.Length);
                }
            }

            SetWeights(stage.IsGradient ? stage.Input : stage.Background);
            _local.Run([stage]);
        }
    }

    private void SetWeights(Field z)
    {
        foreach ((_, Determinant determinant) in _parts)
        {
            determinant.Weights(z, _weights);
        }
    }
}
