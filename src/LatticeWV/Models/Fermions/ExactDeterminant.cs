using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.Fermions;

/// <summary>A determinant without noise. An <see cref="Expansion"/> gives ln det D as a function of the elements of D.</summary>
internal sealed class ExactDeterminant(Fermion fermion, BlockValues values) : Determinant
{
    private readonly Lattice _lattice = values.Lattice;
    private readonly DeterminantPlan _plan = new(fermion, values.Lattice.Extents);
    private Complex[]? _loops;

    private Solver ForAction => field ??= new Solver(_plan.ForAction, fermion, values);

    private Solver ForMeasuring => field ??= _plan.ForMeasuring is { } full ? new Solver(full, fermion, values) : ForAction;

    public override Complex Logarithm(Field z) => ForAction.About(z).Value();

    public override void Weights(Field z, Field weights)
    {
        ForAction.About(z).Gradient(ForAction.Slopes);
        ForAction.Table.PullBack(fermion, ForAction.Slopes, weights);
    }

    public override void VaryWeights(Field z, Field changes, Field result, double cacheBytes)
    {
        ForAction.Table.Read(fermion.Operator, changes, ForAction.Direction);
        ForAction.AboutBackground(z, cacheBytes).HessianTimes(ForAction.Direction, ForAction.Slopes);
        ForAction.Table.PullBack(fermion, ForAction.Slopes, result);
    }

    public override Complex Trace(Field z, BlockOperator b, Field values)
    {
        Solver solver = ForMeasuring;
        solver.About(z).Gradient(solver.Slopes);
        solver.Table.Read(b, values, solver.Direction);
        Span<Complex> trace = [solver.Contract(0, solver.Table.Length)];
        _lattice.Communicator.Sum(trace);
        return trace[0];
    }

    // The Hessian of ln det D between A and B is −tr(A D⁻¹ B D⁻¹), so one product with the source serves every sink.
    public override void Correlate(Field z, Meson meson, Field values, Span<Complex> correlator)
    {
        Solver solver = ForMeasuring;
        int slice = solver.Table.Length / correlator.Length, flavours = meson.IsSinglet ? fermion.Power : 1;
        Expansion expansion = solver.About(z);
        solver.Table.Read(meson.Source, values, solver.Direction);
        solver.Direction.AsSpan(slice).Clear();
        expansion.Gradient(solver.Slopes);
        Complex sourceLoop = meson.IsSinglet ? flavours * solver.Contract(0, slice) : 0;
        Complex[] loops = _loops ??= new Complex[solver.Slopes.Length];
        expansion.Gradient(loops);
        expansion.HessianTimes(solver.Direction, solver.Slopes);
        for (int i = 0; i < loops.Length; i++)
        {
            solver.Slopes[i] += sourceLoop * loops[i];
        }

        solver.Table.Read(meson.Sink, values, solver.Direction);
        for (int t = 0; t < correlator.Length; t++)
        {
            correlator[t] = flavours * solver.Contract(t * slice, slice) / _lattice.Box.Stride(0);
        }
    }

    public override double StabilisationError(Field z) => _plan.IsLocal ? 0 : ForAction.About(z).StabilisationError();

    /// <summary>The expansions of one scheme, and their work space.</summary>
    private sealed class Solver
    {
        private readonly ExpansionCache _expansions;

        public Solver(DeterminantScheme scheme, Fermion fermion, BlockValues values)
        {
            Func<Expansion> newExpansion = scheme.Prepare(values.Lattice);
            Table = new ElementTable(scheme.Positions, values.Lattice);
            (Direction, Slopes) = (new Complex[Table.Length], new Complex[Table.Length]);
            void Read(Field z, Complex[] elements) => Table.Read(fermion.Operator, values.OfOperators(z), elements);
            _expansions = new ExpansionCache(Table.Length, Read, newExpansion) { Remembers = values.Lattice.Decomposition.Workers == 1 };
        }

        public ElementTable Table { get; }

        public Complex[] Direction { get; }

        public Complex[] Slopes { get; }

        public Expansion About(Field z) => _expansions.About(z);

        public Expansion AboutBackground(Field z, double bytesAllowed) => _expansions.AboutBackground(z, bytesAllowed);

        public Complex Contract(int start, int count)
        {
            Complex sum = 0;
            for (int i = start; i < start + count; i++)
            {
                sum += Direction[i] * Slopes[i];
            }

            return sum;
        }
    }
}
