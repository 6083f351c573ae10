using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>A <see cref="Kernel"/> with the couplings and the work space of one worker. Collective, from the constructor on.</summary>
internal sealed unsafe class BoundKernel
{
    private readonly Pass[] _passes;
    private readonly Lattice _lattice;
    private readonly Field[] _results, _weightsWithHalo = [];
    private readonly bool _needsHaloOfPoint, _needsHaloOfVector;
    private readonly Field? _couplings;
    private readonly PinnedMemory _memory = new();
    private readonly KernelArguments* _arguments;
    private readonly int _parameters;

    /// <param name="weights">The fields of <see cref="Operand.Weights"/> and their changes, if it reads any.</param>
    public BoundKernel(Kernel kernel, Lattice lattice, (Field Values, Field Changes)? weights = null)
    {
        (_passes, _lattice, _parameters) = (kernel.Passes, lattice, kernel.Parameters);
        (_needsHaloOfPoint, _needsHaloOfVector) = (kernel.ReadsNeighboursOf(Sources.Point), kernel.ReadsNeighboursOf(Sources.Vector));
        _results = [.. kernel.ResultCounts.SkipLast(kernel.IsStage ? 1 : 0).Select((count, pass) => NewField(count, pass < LastPass))];
        _arguments = _memory.Allocate<KernelArguments>(1);
        _arguments->Sources = (double**)_memory.Allocate<nint>(Sources.ResultsOf(_results.Length));
        _arguments->Neighbours = (int*)Unsafe.AsPointer(ref lattice.Stencil!.Neighbours[0]);
        _arguments->Parameters = _memory.Allocate<Complex>(_parameters);
        _arguments->Spills = _memory.Allocate<double>(_passes.Max(pass => pass.SpillDoubles));
        _arguments->Terms = _memory.Allocate<StageTerm>(Stage.MaxTerms);
        _couplings = kernel.Couplings is [] ? null : Tabulate(kernel.Couplings);
        _arguments->Sources[Sources.Couplings] = _couplings is null ? null : _couplings.Data;
        if (weights is (Field values, Field changes))
        {
            _arguments->Sources[Sources.Weights] = values.DataToRead;
            _arguments->Sources[Sources.WeightChanges] = changes.DataToRead;
            _weightsWithHalo = [.. new[] { values, changes }.Where((_, i) => kernel.ReadsNeighboursOf(Sources.Weights + i))];
        }

        foreach ((int pass, Field results) in _results.Index())
        {
            _arguments->Sources[Sources.ResultsOf(pass)] = results.Data;
        }
    }

    /// <summary>The values of the kernel's <see cref="Parameter"/>s, as far as it uses them.</summary>
    public void SetParameters(ReadOnlySpan<double> values)
    {
        var parameters = new Span<Complex>(_arguments->Parameters, _parameters);
        for (int i = 0; i < parameters.Length; i++)
        {
            parameters[i] = values[i];
        }
    }

    /// <summary>The same from the first of them and the others.</summary>
    public void SetParameters(double first, ReadOnlySpan<Complex> others)
    {
        for (int i = 0; i < _parameters; i++)
        {
            _arguments->Parameters[i] = i == 0 ? first : others[i - 1];
        }
    }

    /// <summary>Whether a stage is one pass that needs no halo but its input's, so that <see cref="Stencil.Run"/> can order it.</summary>
    public bool IsStencil(Stage stage) => LastPass == 0 && _weightsWithHalo is [] && (stage.IsGradient || !_needsHaloOfPoint);

    /// <summary>A field whose components are the outputs at z, with arbitrary empty lanes. The next call overwrites it.</summary>
    public Field Evaluate(Field z, Field? vector = null)
    {
        Prepare(z, vector ?? z);
        RunInto(_results[LastPass], LastPass);
        return _results[LastPass];
    }

    public void Run(Stage stage)
    {
        Prepare(PointOf(stage), stage.Input);
        Sweep(stage, 0, _lattice.Layout.Blocks);
    }

    /// <summary>The last pass of a stage, on the blocks from start up to, not including, end.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    public void Sweep(Stage stage, int start, int end)
    {
        KernelArguments* arguments = _arguments;
        arguments->Sources[Sources.Point] = PointOf(stage).DataToRead;
        arguments->Sources[Sources.Vector] = stage.Input.DataToRead;
        arguments->Output = stage.Output.Data;
        arguments->RealScale = stage.Scale;
        arguments->ImaginaryScale = stage.Kind == StageKind.DampedHessian ? stage.Scale : -stage.Scale;
        ReadOnlySpan<Field> terms = stage.Terms;
        ReadOnlySpan<double> weights = stage.Weights;
        for (int j = 0; j < terms.Length; j++)
        {
            arguments->Terms[j] = new StageTerm { Values = terms[j].DataToRead, Weight = weights[j] };
        }

        arguments->TermsEnd = arguments->Terms + terms.Length;
        _passes[LastPass].Run(arguments, start, end);
    }

    private int LastPass => _passes.Length - 1;

    private static Field PointOf(Stage stage) => stage.IsGradient ? stage.Input : stage.Background;

    // All that comes before the last pass.
    private void Prepare(Field point, Field vector)
    {
        _arguments->Sources[Sources.Point] = point.DataToRead;
        _arguments->Sources[Sources.Vector] = vector.DataToRead;
        if (_needsHaloOfPoint)
        {
            _lattice.Stencil!.FillHalo(point);
        }

        if (_needsHaloOfVector)
        {
            _lattice.Stencil!.FillHalo(vector);
        }

        foreach (Field weights in _weightsWithHalo)
        {
            weights.Lattice.Stencil!.FillHalo(weights);
        }

        for (int pass = 0; pass < LastPass; pass++)
        {
            RunInto(_results[pass], pass);
            _results[pass].Lattice.Stencil!.FillHalo(_results[pass]);
        }
    }

    private void RunInto(Field results, int pass)
    {
        _arguments->Output = results.Data;
        _passes[pass].Run(_arguments, 0, _lattice.Layout.Blocks);
    }

    private Field Tabulate(Coupling[] couplings)
    {
        Field values = NewField(couplings.Length, hasHalo: false);
        foreach ((int component, Coupling coupling) in couplings.Index())
        {
            for (int site = 0; site < _lattice.Layout.Sites; site++)
            {
                values[component, site] = coupling.Table.At(_lattice.GlobalSite(site), coupling.Offset);
            }
        }

        return values;
    }

    // The numbers of blocks and of their neighbours do not depend on the components, so one stencil serves every such field.
    private Field NewField(int components, bool hasHalo) =>
        new Lattice(_lattice.Decomposition, components, _lattice.Communicator, hasHalo).NewField();
}
