using LatticeWV.Lattices;
using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>arg det E in radians, with a one-sample estimate of its error and the largest |arg| of an eigenvalue seen.</summary>
internal readonly record struct Phase(double Angle, double Error = 0, double SpectralAngle = 0);

/// <summary>
/// arg det E = Im tr log(E P) in O(N), where P is real with a positive determinant and brings the spectrum close to 1.
/// The logarithm is short-ranged, so one vector of random signs probes all the sites of a colour at once. Collective.
/// </summary>
internal sealed class ProbedPhase : ILinearMap
{
    private readonly Lattice _lattice;
    private readonly MatrixFreeJacobian _jacobian;
    private readonly IApproximateInverse _realInverse;
    private readonly int[][] _sitesOfColour;
    private readonly int _coordinates;
    private readonly double _tolerance;

    /// <param name="tolerance">The error allowed in the angle. Arnoldi's iteration keeps well within it.</param>
    public ProbedPhase(FlowPath path, Workspace workspace, int distance, double tolerance)
    {
        (_lattice, _coordinates) = (workspace.Lattice, path.Geometry.Coordinates);
        _realInverse = PolynomialInverse.For(path, workspace, isReal: true);
        _jacobian = new MatrixFreeJacobian(path, new BiCgStab(tolerance), _realInverse);
        var colouring = new Colouring(_lattice.Extents, distance);
        ILookup<int, int> sites = Enumerable.Range(0, _lattice.Layout.Sites).ToLookup(site => colouring.Of(_lattice.Box, site));
        _sitesOfColour = [.. Enumerable.Range(0, colouring.Count).Select(colour => sites[colour].ToArray())];
        _tolerance = tolerance / Probes;
    }

    public int Probes => _sitesOfColour.Length * _coordinates;

    /// <summary>Follows the path, after it has been traced anew.</summary>
    public void Refresh() => _realInverse.Refresh();

    /// <summary>Uses two streams.</summary>
    /// <param name="sharers">The workers that take the probes in turn, each on the whole lattice. Alone, a worker takes them all.</param>
    public Phase Measure(RandomStream random, ICommunicator sharers)
    {
        // After all the probes comes one of them again, with other signs.
        int repeated = ProbeToRepeat(random);
        double[] angles = new double[Probes + 1];
        double widest = 0;
        for (int probe = sharers.Rank; probe <= Probes; probe += sharers.Size)
        {
            (Complex share, double spread) = probe < Probes ? Probe(probe, random) : Probe(repeated, random.Skip(1));
            angles[probe] = share.Imaginary;
            widest = probe < Probes ? Math.Max(widest, spread) : widest;
        }

        sharers.Sum(angles);
        return new Phase(angles.SkipLast(1).Sum(), ErrorFrom(angles[repeated], angles[^1]), sharers.Max(widest));
    }

    /// <summary>
    /// Takes one probe with two sets of signs. The probes' errors are independent, so it speaks for them all: the rms of the
    /// result is the error of the angle. Uses two streams.
    /// </summary>
    public double SampleError(RandomStream random)
    {
        int probe = ProbeToRepeat(random);
        return ErrorFrom(Probe(probe, random).Value.Imaginary, Probe(probe, random.Skip(1)).Value.Imaginary);
    }

    void ILinearMap.Apply(Field argument, Field result)
    {
        using Field shrunk = _lattice.Borrow();
        _realInverse.Apply(argument, shrunk);
        _jacobian.Apply(shrunk, result);
    }

    private int ProbeToRepeat(RandomStream random) => (int)(random.Uniform(_lattice.Variables) * Probes);

    private double ErrorFrom(double first, double second) => Math.Abs(first - second) * Math.Sqrt(Probes / 2.0);

    private (Complex Value, double Angle) Probe(int probe, RandomStream random)
    {
        (int colour, int component) = Math.DivRem(probe, _coordinates);
        using Field eta = _lattice.Borrow();
        eta.Clear();
        foreach (int site in _sitesOfColour[colour])
        {
            eta[component, site] = random.Uniform(_lattice.GlobalSite(site) * _lattice.Components + component) < 0.5 ? 1 : -1;
        }

        return ArnoldiLogarithm.Evaluate(this, eta, _tolerance);
    }
}
