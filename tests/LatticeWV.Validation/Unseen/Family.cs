using System.Globalization;
using LatticeWV.Analysis;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Results;

namespace LatticeWV.Validation.Unseen;

/// <summary>Problems that nothing was tuned for, each run with only its model and a wall time.</summary>
internal static class Family
{
    private const int Problems = 40, Seconds = 30, UsualSeed = 2;
    private const double Precision = 0.03, LeastShare = 0.9;

    private static readonly Type[] Kinds =
    [
        typeof(QuarticChain), typeof(RotorChain), typeof(HeavyQuarkChain), typeof(FermionChain),
        typeof(ChargedField), typeof(GaussianField), typeof(HiddenWell), typeof(RandomQuadratic),
    ];

    /// <param name="filter">A seed. After it, with commas between, come any settings such as run.wall_time=10s, and text in the names to run.</param>
    public static void Run(Study study, string filter)
    {
        string[] words = filter.Split(',', StringSplitOptions.RemoveEmptyEntries);
        int seed = words is [var first, ..] ? int.Parse(first, CultureInfo.InvariantCulture) : UsualSeed;
        string[] sets = [.. words.Skip(1).Where(word => word.Contains('='))], names = [.. words.Skip(1).Except(sets).DefaultIfEmpty("")];
        (Type Kind, int Number)[] problems =
        [
            .. Enumerable.Range(Problems * seed, Problems).Select(number => (Kind: Kinds[number % Kinds.Length], Number: number))
                .Where(one => names.Any($"{one.Kind.Name} {one.Number}".Contains)),
        ];
        study.Table($"Problems drawn from seed {seed}", "problem", "shape", "method", "phase", "error", "pull", "warnings");
        int solved = problems.Count(one => IsSolved(study, one.Kind, one.Number, sets));
        study.Text($"Of the {problems.Length} problems, {solved} end `ok`, right, and with an error below {100 * Precision}%.");
        study.Ledger.Require($"unseen: seed {seed}", solved >= LeastShare * problems.Length, $"has only {solved} problems solved");
    }

    public static RunInput Input(Type kind, int number, params string[] sets) => InputFile.Parse("", sets:
    [
        $"model.assembly={ValueKinds.Format(kind.Assembly.Location)}", $"model.name={kind.Name}", $"model.number={number}",
        $"run.wall_time={Seconds}s", .. sets,
    ]);

    private static bool IsSolved(Study study, Type kind, int number, string[] sets)
    {
        string name = $"{kind.Name} {number}";
        Complex truth = ((IDrawnModel)Activator.CreateInstance(kind, number)!).TrueValue;
        RunResults results = study.Run(name, Input(kind, number, sets));
        (Summary summary, ObservableEstimate found) = (results.Summary, results.Summary.Observables[0]);
        double[] pulls = [ReferencePoint.Pull(found.Re, new(truth.Real, 0)), ReferencePoint.Pull(found.Im, new(truth.Imaginary, 0))];
        double pull = pulls.MaxBy(Math.Abs), error = double.Hypot(found.Re.Error, found.Im.Error) / truth.Magnitude;
        if (results.Verdict == Verdict.Ok)
        {
            study.Ledger.Judge($"unseen: {name}", pull, Verdict.Ok);
        }

        string shape = string.Join('x', results.Run.Input.Model.Extents), phase = $"{summary.AveragePhase.Value.Magnitude:g2}";
        study.Row(name, shape, results.Method, phase, $"{100 * error:g2}%", $"{pull:+0.0;-0.0}", Study.Warnings(summary));
        return results.Verdict == Verdict.Ok && Math.Abs(pull) < Ledger.LargestPull && error < Precision;
    }
}
