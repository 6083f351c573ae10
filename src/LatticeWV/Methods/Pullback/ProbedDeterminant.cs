using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Solvers;
using MathNet.Numerics.LinearAlgebra;
using Column = MathNet.Numerics.LinearAlgebra.Vector<System.Numerics.Complex>;

namespace LatticeWV.Methods.Pullback;

/// <summary>ln det E in O(N), as a <see cref="ProbePlan"/> says. Collective.</summary>
/// <remarks>Where <see cref="WholeCopies"/> suit, the workers share out the probes.</remarks>
internal sealed class ProbedDeterminant : IDeterminant
{
    /// <summary>The remainder's noise is small and dear to sample, so only one row in so many does.</summary>
    public const int RowsPerRemainderSample = 4;

    private readonly PullbackMap _original, _map;
    private readonly ProbePlan _plan;
    private readonly Lattice _lattice;
    private readonly ICommunicator _sharers;
    private readonly TaskShare _share;

    // The pushes of each probe: the remainder's, and then the main ones.
    private readonly double[] _costs;
    private long _revisionOfCopy;

    private ProbedDeterminant(PullbackMap original, PullbackMap map, ProbePlan plan, ICommunicator sharers)
    {
        (_original, _map, _plan, _lattice, _sharers) = (original, map, plan, map.Lattice, sharers);
        Main = new ProbeSet(_lattice, map.Geometry.Coordinates, plan.Main);
        Remainder = new ProbeSet(_lattice, map.Geometry.Coordinates, plan.Remainder);
        _share = new TaskShare(sharers);
        _costs =
        [
            .. Enumerable.Repeat(ProbePlan.PushesFor(plan.LogSteps), Remainder.Count),
            .. Enumerable.Repeat(ProbePlan.PushesFor(plan.Polynomial.Count), Main.Count),
        ];
    }

    public ProbeSet Main { get; }

    public ProbeSet Remainder { get; }

    /// <summary>Through the map, for one estimate.</summary>
    public double Pushes => _costs.Sum();

    /// <summary>If set, sees each Krylov space of the remainder.</summary>
    public Action<KrylovSpace>? OnKrylovSpace { get; set; }

    public static ProbedDeterminant For(Model model, PullbackMap map, Metric metric, ProbePlan plan)
    {
        if (!WholeCopies.Suit(map.Lattice))
        {
            return new ProbedDeterminant(map, map, plan, SoloCommunicator.Instance);
        }

        Lattice whole = model.CreateLattice();
        var copy = new PullbackMap(Dynamics.FieldOf(model, model.Bind(whole), metric), map.Schedule, new Workspace(whole));
        return new ProbedDeterminant(map, copy, plan, map.Lattice.Communicator);
    }

    public LogDeterminant Measure(RandomStream random, SideJob? side = null)
    {
        UpdateCopy();
        (ulong mainKey, ulong remainderKey) = (ProbeSet.KeyOf(random, 0), ProbeSet.KeyOf(random, 1));
        Complex[] values = new Complex[_costs.Length], lastSteps = new Complex[Remainder.Count];
        double widest = 0;
        _share.Run(_costs, Probe, side);

        // Each probe keeps its place until the end, so that the sums do not depend on who took it.
        _original.Lattice.Communicator.Sum(values);
        _sharers.Sum(lastSteps);
        return new LogDeterminant(Sum(values), Sum(lastSteps), _sharers.Max(widest));

        void Probe(int probe)
        {
            if (probe < Remainder.Count)
            {
                (Complex[] diagonal, lastSteps[probe], double angle) = ProbeRemainder(probe, remainderKey);
                (values[probe], widest) = (Sum(diagonal), Math.Max(widest, angle));
            }
            else
            {
                values[probe] = Sum(ProbePolynomial(probe - Remainder.Count, mainKey));
            }
        }
    }

    /// <summary>
    /// Takes one probe with two sets of signs. At a site their difference squared has the mean 2 Σ_m M_nm², which is that site's
    /// share of δ² for a symmetric M. E is nearly symmetric, so one probe gives the noise of all.
    /// </summary>
    public Noise SampleNoise(RandomStream random)
    {
        UpdateCopy();
        int probe = (int)(random.Uniform(2) * Main.Count);
        return Main.Count * Scatter(random, key => ProbePolynomial(probe, key));
    }

    /// <summary>The same for the remainder. A few modes make up most of it, so one sample tells little.</summary>
    public Noise SampleRemainderNoise(RandomStream random)
    {
        UpdateCopy();
        int probe = (int)(random.Uniform(2) * Remainder.Count);
        return Remainder.Count * Scatter(random, key => ProbeRemainder(probe, key).Diagonal);
    }

    /// <summary>Adds up what each worker found with its probes, for the whole lattice.</summary>
    public void SumOverProbes(Span<double> values) => _sharers.Sum(values);

    /// <summary>Adds up what each worker found with its probes, on its sites.</summary>
    public void SumOverWorkers(Span<double> values) => _original.Lattice.Communicator.Sum(values);

    private Noise Scatter(RandomStream random, Func<ulong, Complex[]> probe)
    {
        // With copies, two workers take one set of signs each.
        Complex[] first = _sharers.Rank == 0 ? probe(ProbeSet.KeyOf(random, 0)) : [];
        Complex[] second = _sharers.Rank == Math.Min(1, _sharers.Size - 1) ? probe(ProbeSet.KeyOf(random, 1)) : [];
        var differences = new Complex[(int)_sharers.Max(first.Length)];
        for (int i = 0; i < differences.Length; i++)
        {
            differences[i] = first.ElementAtOrDefault(i) - second.ElementAtOrDefault(i);
        }

        _sharers.Sum(differences);
        Span<Complex> sums = [Sum(differences.Select(one => one * Complex.Conjugate(one))), Sum(differences.Select(one => one * one))];
        _lattice.Communicator.Sum(sums);
        return new Noise(sums[0].Real, sums[1]);
    }

    private void UpdateCopy()
    {
        Field x = _original.Nodes[0];
        if (_map != _original && _sharers.Any(x.Revision != _revisionOfCopy))
        {
            using Field copy = _lattice.BorrowCopy(x);
            _map.Trace(copy);
            _revisionOfCopy = x.Revision;
        }
    }

    private static Complex Sum(IEnumerable<Complex> values) => values.Aggregate(Complex.Zero, Complex.Add);

    // By Horner's rule: v ← (E − 1)(c_k η + v), from the highest k down.
    private Complex[] ProbePolynomial(int probe, ulong key)
    {
        using Field eta = _lattice.Borrow(), v = _lattice.Borrow(), image = _lattice.Borrow();
        Main.Draw(probe, key, eta);
        v.Clear();
        for (int k = _plan.Polynomial.Count - 1; k >= 0; k--)
        {
            v.Add(_plan.Polynomial[k], eta);
            Apply(v, image, isReal: k == _plan.Polynomial.Count - 1);
            v.SetSum([1, -1], [image, v]);
        }

        return Main.Diagonal(probe, key, v);
    }

    private (Complex[] Diagonal, Complex LastStep, double Angle) ProbeRemainder(int probe, ulong key)
    {
        using Field eta = _lattice.Borrow();
        Remainder.Draw(probe, key, eta);
        using var space = new KrylovSpace(eta);
        space.ExtendTo(_plan.LogSteps, (argument, result) => Apply(argument, result, isReal: space.Steps == 1));
        if (!space.IsFinite)
        {
            return ([double.NaN], double.NaN, Math.PI);
        }

        OnKrylovSpace?.Invoke(space);
        (Column logarithm, double angle) = space.Logarithm(space.Steps);
        Complex before = space.IsExhausted ? logarithm[0] : space.Logarithm(space.Steps - 1).Coefficients[0];
        using Field image = _lattice.Borrow();
        space.Combine(logarithm - PolynomialOf(space.Projection(space.Steps)), image);
        return (Remainder.Diagonal(probe, key, image), space.Norm * space.Norm * (logarithm[0] - before), angle);
    }

    // p(H) e₀, which gives p(E) η exactly, as the space has more steps than p has degrees.
    private Column PolynomialOf(Matrix<Complex> h)
    {
        Column v = Column.Build.Dense(h.RowCount);
        for (int k = _plan.Polynomial.Count - 1; k >= 0; k--)
        {
            v[0] += _plan.Polynomial[k];
            v = h * v - v;
        }

        return v;
    }

    private void Apply(Field w, Field result, bool isReal)
    {
        if (isReal)
        {
            _map.Push(w, result, isRough: true);
        }
        else
        {
            _map.PushComplex(w, result);
        }
    }
}
