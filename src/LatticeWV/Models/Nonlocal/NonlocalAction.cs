using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Nonlocal;

/// <summary>Runs an action that needs the whole configuration at once, on one worker, by way of its <see cref="Expansion"/>s.</summary>
internal sealed class NonlocalAction : LatticeAction
{
    private readonly ExpansionCache _expansions;
    private readonly Complex[] _input, _output;
    private readonly Field _conjugate;
    private ComplexMatrix? _inputs, _outputs;

    public NonlocalAction(Lattice lattice, Func<Expansion> newExpansion)
        : base(lattice)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(lattice.Decomposition.Workers, 1);
        _expansions = new ExpansionCache(lattice, newExpansion);
        (_input, _output) = (new Complex[lattice.Variables], new Complex[lattice.Variables]);
        _conjugate = lattice.NewField();
    }

    public override Complex Value(Field z) => _expansions.About(z).Value();

    public override void Observe(Field z, Span<Complex> values) => _expansions.About(z).Observe(values);

    public override double StabilisationError(Field z) => _expansions.About(z).StabilisationError();

    protected override void Sweep(ReadOnlySpan<Stage> stages)
    {
        foreach (Stage stage in stages)
        {
            if (stage.Kind == StageKind.Gradient)
            {
                _expansions.About(stage.Input).Gradient(_output);
            }
            else
            {
                PackedFields.Read(stage.Input, _input);
                _expansions.AboutBackground(stage.Background, CacheBytes).HessianTimes(_input, _output);
            }

            Finish(stage, _output);
        }
    }

    protected override void SweepBlock(ReadOnlySpan<Stage> stages)
    {
        if (_inputs?.Rows != stages.Length || _outputs is null)
        {
            (_inputs, _outputs) = (new ComplexMatrix(stages.Length, _input.Length), new ComplexMatrix(stages.Length, _input.Length));
        }

        for (int row = 0; row < stages.Length; row++)
        {
            PackedFields.Read(stages[row].Input, _inputs.Row(row));
        }

        _expansions.AboutBackground(stages[0].Background, CacheBytes).HessianTimes(_inputs, _outputs);
        for (int row = 0; row < stages.Length; row++)
        {
            Finish(stages[row], _outputs.Row(row));
        }
    }

    // Output = Scale conj(derivative) + Σ Weights[j] Terms[j].
    private void Finish(Stage stage, ReadOnlySpan<Complex> derivative)
    {
        PackedFields.WriteConjugate(derivative, _conjugate);
        InlineArray7<double> weights = default;
        InlineArray7<Field> terms = default;
        (weights[0], terms[0]) = (stage.Scale, _conjugate);
        int count = 1;
        for (; count <= stage.Terms.Length; count++)
        {
            (weights[count], terms[count]) = (stage.Weights[count - 1], stage.Terms[count - 1]);
        }

        stage.Output.SetSum(weights[..count], terms[..count]);
    }
}
