using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Gauge;

namespace LatticeWV.Cli.Bench;

/// <summary>One sweep of SU(3) gauge theory: the flow's field, or its derivative.</summary>
/// <param name="FlopsPerLink">Counted in the generated code, with two for a multiply-add.</param>
internal sealed record LinkTiming(int[] Extents, string Sweep, double NanosecondsPerLink, double FlopsPerLink, double Gflops)
{
    private const int LinksPerSample = 50_000;

    /// <summary>Empty if the lattice has no room for the workers. Collective.</summary>
    public static IEnumerable<LinkTiming> Measure(int[] extents, ICommunicator team)
    {
        if (Decomposition.ChooseGrid(extents, team.Size) is not { } grid)
        {
            yield break;
        }

        var model = new WilsonGaugeModel(colours: 3, extents, new Complex(5, 2));
        Lattice lattice = model.CreateLattice(team, grid);
        LatticeAction action = model.Bind(lattice);
        using Field z = lattice.Borrow(), v = lattice.Borrow(), result = lattice.Borrow();
        model.CreateGeometry(lattice).DrawPoint(default, spread: 1, z);
        default(RandomStream).FillGaussian(v);
        long links = lattice.Volume * model.Links, repeats = Math.Max(1, LinksPerSample / links);
        foreach (StageKind kind in (StageKind[])[StageKind.Gradient, StageKind.Hessian])
        {
            Stage stage = new Stage(lattice).Set(result, 1, kind, kind == StageKind.Gradient ? z : v, z);
            Stage[] stages = [.. Enumerable.Repeat(stage, (int)repeats)];
            action.Run([stage]);
            double nanoseconds = 1e9 * team.TypicalTime(() => action.Run(stages)) / (repeats * links);
            double flops = (double)model.Kernels.Stages[kind].Value.Flops / model.Links;
            yield return new LinkTiming(extents, $"{kind}".ToLowerInvariant(), nanoseconds, flops, flops / nanoseconds);
        }
    }
}
