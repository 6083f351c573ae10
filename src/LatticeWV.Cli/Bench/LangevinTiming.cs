using System.Diagnostics;
using LatticeWV.Lattices;
using LatticeWV.Methods.Langevin;
using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Quarks;

namespace LatticeWV.Cli.Bench;

/// <summary>A step of complex Langevin.</summary>
/// <param name="SpeedUp">Of all workers over one. Null if there is only one.</param>
internal sealed record LangevinStepTiming(string Model, int[] Extents, double NanosecondsPerSite, double? SpeedUp);

/// <summary>The product with an even-odd preconditioned Dirac operator of SU(3), which is two hops on half the sites.</summary>
/// <param name="FlopsPerSite">As the kernel does them, with two for a multiply-add.</param>
internal sealed record DiracTiming(string Fermions, int[] Extents, double NanosecondsPerSite, double FlopsPerSite, double Gflops);

/// <summary>The kernels of the method <c>langevin</c>.</summary>
internal sealed record LangevinTiming(LangevinStepTiming[] Steps, DiracTiming[] Dirac)
{
    private const double ScalarStep = 0.01, QuarkStep = 0.02, Spread = 0.3, Mu = 0.25;

    // As in a row. Its first and last step do a little more than the others.
    private const int ScalarSteps = 16;

    /// <summary>Collective.</summary>
    /// <param name="fits">Whether a lattice is small enough for this bench.</param>
    public static LangevinTiming Measure(Func<int[], bool> fits, ICommunicator team)
    {
        bool Suits(int[] extents) => fits(extents) && Decomposition.ChooseGrid(extents, team.Size) is not null;
        ComplexScalarModel[] scalar =
        [
            .. from extents in ((int[][])[[16, 16, 16, 16], [4, 4, 4, 4]]).Where(Suits).Take(1)
               select new ComplexScalarModel(extents, mass: 1, lambda: 1, mu: 1.3),
        ];
        (string Name, QuarkModel Model)[] quarks =
        [
            .. from extents in ((int[][])[[4, 8, 8, 8], [8, 8]]).Where(Suits).Take(1)
               from fields in (QuarkFields[])[new(QuarkKind.Staggered, 0.1, Mu), new(QuarkKind.Wilson, 0.12, Mu)]
               select ($"{fields.Kind}".ToLowerInvariant(), new QuarkModel(colours: 3, extents, beta: 5.9, fields)),
        ];
        return new LangevinTiming(
            [
                .. scalar.Select(model => TimeStep("complex-scalar", model, ScalarStep, ScalarSteps, team)),
                .. quarks.Take(1).Select(one => TimeStep($"{one.Name} quarks", one.Model, QuarkStep, steps: 1, team)),
            ],
            [.. quarks.Select(one => TimeDirac(one.Name, one.Model, team))]);
    }

    /// <param name="peakGflops">Of all the workers together.</param>
    public void Print(TextWriter output, double peakGflops)
    {
        TextTable.Write(
            output,
            "A step of complex Langevin; that of quarks has two solves",
            ["model", "lattice", "ns/site", "speed-up"],
            Steps.Select(one => (object[])[one.Model, string.Join('x', one.Extents), one.NanosecondsPerSite, one.SpeedUp ?? (object)""]));
        TextTable.Write(
            output,
            "The even-odd preconditioned Dirac operator of SU(3)",
            ["fermions", "lattice", "ns/site", "flops/site", "GFLOP/s", "of peak"],
            Dirac.Select(one =>
                (object[])[one.Fermions, string.Join('x', one.Extents), one.NanosecondsPerSite, one.FlopsPerSite, one.Gflops, peakGflops]));
    }

    private static LangevinStepTiming TimeStep(string name, Model model, double step, int steps, ICommunicator team)
    {
        double Seconds(ICommunicator workers)
        {
            Field first = Start(model, workers), x = first.Lattice.NewField();
            Stepper stepper = model is QuarkModel quarks
                ? Stepper.WithNoisyDeterminants(quarks, x.Lattice)
                : Stepper.For(model, model.Bind(x.Lattice));

            // Each row is the same, since a chain as long as the clock makes it could run away.
            void Run()
            {
                x.Set(first);
                BenchmarkChain.Require(!stepper.Run(x, step, steps, default).RanAway, "complex Langevin ran away");
            }

            Run();
            return workers.TypicalTime(Run) / steps;
        }

        long start = Stopwatch.GetTimestamp();
        double together = Seconds(team), nanoseconds = 1e9 * together / Box.VolumeOf(model.Extents);
        if (team.Size == 1)
        {
            return new LangevinStepTiming(name, [.. model.Extents], nanoseconds, SpeedUp: null);
        }

        // A worker that waits in a reduction would take part of the core.
        Thread.Sleep(team.Rank == 0 ? TimeSpan.Zero : Stopwatch.GetElapsedTime(start));
        double alone = team.Sum(team.Rank == 0 ? Seconds(SoloCommunicator.Instance) : 0);
        return new LangevinStepTiming(name, [.. model.Extents], nanoseconds, alone / together);
    }

    private static DiracTiming TimeDirac(string name, QuarkModel model, ICommunicator team)
    {
        Field x = Start(model, team);
        BlockOperator dirac = model.Fermions[0].Operator;
        var solver = new DiracSolver(dirac, model.Colours, x.Lattice.WithComponents(dirac.Order), new NoiseVectors());
        solver.MoveTo(new BlockValues(model.Kernels, x.Lattice).OfOperators(x));
        DiracMatrix matrix = solver.Matrix(isAdjoint: false);
        (Field argument, Field result) = (matrix.Lattice.NewField(), matrix.Lattice.NewField());
        default(RandomStream).FillGaussian(argument);
        double nanoseconds = 1e9 * team.TypicalTime(() => matrix.Apply(argument, result)) / x.Lattice.Volume;
        return new DiracTiming(name, [.. model.Extents], nanoseconds, matrix.Form.Flops, matrix.Form.Flops / nanoseconds);
    }

    private static Field Start(Model model, ICommunicator team)
    {
        Field x = model.CreateLattice(team, Decomposition.ChooseGrid([.. model.Extents], team.Size)!).NewField();
        model.CreateGeometry(x.Lattice).DrawPoint(default, Spread, x);
        return x;
    }
}
