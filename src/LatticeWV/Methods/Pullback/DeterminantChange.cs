using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Solvers;

namespace LatticeWV.Methods.Pullback;

/// <summary>How ln det E changes from one map to another that is near it, at the same x: by tr (E′ − E) E⁻¹. Collective.</summary>
/// <remarks>A few probes do. All maps share them, so that a combination of changes that leaves E alone has no noise either.</remarks>
internal sealed class DeterminantChange : IDisposable
{
    // Arnoldi's steps for E⁻¹η.
    private const int Steps = 4;

    // Neighbours get probes of their own. More would gain little.
    private static readonly ProbeLevel Level = new(new ProbePattern(Colours: null, Distance: 1), Means: []);

    private readonly Workspace _workspace;
    private readonly ProbeSet _probes;
    private readonly ulong _key;
    private readonly Field[] _solutions;
    private readonly Complex _unchanged;

    public DeterminantChange(PullbackMap map, RandomStream random)
    {
        _workspace = new Workspace(map.Lattice);
        _probes = new ProbeSet(map.Lattice, map.Geometry.Coordinates, Level);
        _key = ProbeSet.KeyOf(random, 0);
        _solutions = [.. Enumerable.Range(0, _probes.Count).Select(probe => Solve(map, probe))];
        _unchanged = Trace(map);
    }

    /// <summary>The fields that it holds.</summary>
    public static int FieldsFor(Model model) => ProbesFor(model) + Steps;

    /// <summary>The pushes through a map that it takes for so many other maps.</summary>
    public static int PushesFor(Model model, int maps) => 2 * ProbesFor(model) * (Steps + 1 + maps);

    public Complex To(PullbackMap other) => Trace(other) - _unchanged;

    public void Dispose() => _workspace.Dispose();

    private static int ProbesFor(Model model) => Level.Pattern.ColoursOn(model.Extents) * model.Coordinates;

    private Field Solve(PullbackMap map, int probe)
    {
        Field solution = _workspace.Take();
        _probes.Draw(probe, _key, solution);
        using var space = new KrylovSpace(solution);
        space.ExtendTo(Steps, map.PushComplex);
        if (space.IsFinite)
        {
            space.Combine(space.Projection(space.Steps).Inverse().Column(0), solution);
        }

        return solution;
    }

    // Σ η·E′E⁻¹η.
    private Complex Trace(PullbackMap map)
    {
        using Field image = map.Lattice.Borrow();
        Span<Complex> sum = [0];
        foreach ((int probe, Field solution) in _solutions.Index())
        {
            map.PushComplex(solution, image);
            sum[0] += _probes.Diagonal(probe, _key, image).Aggregate(Complex.Zero, Complex.Add);
        }

        map.Lattice.Communicator.Sum(sum);
        return sum[0];
    }
}
