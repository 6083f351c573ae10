using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Methods.Langevin;

/// <summary>What a row of <c>langevin</c> holds beside the observables.</summary>
internal static class LangevinColumns
{
    /// <summary>The largest |K| of any coordinate in the fine replica's steps since the row before.</summary>
    public const string LargestDrift = "largest_drift";

    /// <summary>The rms of K where the row was measured, in the replica that has the larger.</summary>
    public const string Drift = "drift";

    /// <summary>The two names of <see cref="ComplexSpace.Height"/>, of which a row has one.</summary>
    public const string UnitarityNorm = "unitarity_norm", ImaginaryNorm = "imaginary_norm";

    /// <summary>The <see cref="Quarks.SolveFailure"/> of the latest solve that failed, or 0.</summary>
    public const string SolveFailure = "solve_failure";

    /// <summary>Before the name of an identity, it makes that of its value in the coarse replica.</summary>
    public const string Coarse = "coarse_";

    /// <inheritdoc cref="Curvature.RateOfAction"/>
    public static ComplexColumn Rate { get; } = new("action_rate");

    public static ComplexColumn CoarseValue(Observable observable) => new($"{Coarse}value_{observable.Name}");

    /// <summary>In the order in which a measurement has them.</summary>
    public static string[] Of(Model model)
    {
        IEnumerable<ComplexColumn> variates = Enumerable.Range(0, RowMeter.VariatesOf(model)).Select(MonitorColumns.Variate);
        ComplexColumn[] zeros = [Rate, MonitorColumns.Identity, .. variates];
        return
        [
            LargestDrift, Drift, model.HasGroupLinks ? UnitarityNorm : ImaginaryNorm, SolveFailure, MonitorColumns.Winding,
            .. Parts(zeros), .. Parts(zeros).Select(name => Coarse + name), .. Parts(model.Observables.Select(CoarseValue)),
        ];
    }

    private static IEnumerable<string> Parts(IEnumerable<ComplexColumn> columns) =>
        columns.SelectMany(column => (string[])[column.Real, column.Imaginary]);
}
