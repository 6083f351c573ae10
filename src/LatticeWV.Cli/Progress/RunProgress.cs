using System.Diagnostics;
using LatticeWV.Analysis;
using LatticeWV.Derived;
using LatticeWV.Driver;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Cli.Progress;

/// <summary>How a run stands at one moment.</summary>
/// <param name="Fraction">Of this invocation's time or of the trajectories, whichever ends the run; null if that is unknown.</param>
internal sealed record Status(string Stage, double? Fraction, IReadOnlyList<(string Name, string Value)> Facts);

/// <summary>Follows the chains of one process and says how the run stands. Workers write while a display reads.</summary>
/// <param name="clock">The one by which the wall time runs out.</param>
internal sealed class RunProgress(RunPlan plan, Stopwatch clock)
{
    private const int MostObservables = 3;

    /// <summary>Warm-up changes the step size as it goes, so its acceptance forgets at this rate.</summary>
    private const double Forgetting = 0.05;

    private readonly Lock _lock = new();
    private readonly Stopwatch _sampling = new();
    private readonly Dictionary<int, (long First, long Last)> _rows = [];
    private readonly string[] _observables =
        [.. plan.Input.Model.Observables.Where(one => one.Separation is null).Take(MostObservables).Select(one => one.Name)];
    private RunningEstimate? _estimate;
    private WarmUpProgress? _warmUp;
    private long _warmUpTrajectories;
    private double _warmUpAcceptance;
    private double? _forecast;

    public TimeSpan Elapsed => clock.Elapsed;

    private TimeSpan? WallTime => plan.Input.Run.WallTime;

    public void Add(WarmUpProgress progress)
    {
        lock (_lock)
        {
            _warmUp = progress;
            if (progress.Trajectory is { Accepted: bool accepted })
            {
                _warmUpAcceptance += Math.Max(Forgetting, 1.0 / ++_warmUpTrajectories) * ((accepted ? 1 : 0) - _warmUpAcceptance);
            }
        }
    }

    /// <summary>Warm-up is over. The estimates go on from the rows that the run already has.</summary>
    public void BeginSampling(RunPlan tuned, RunData run)
    {
        var estimate = new RunningEstimate(MethodCatalogue.Of(run.Input.Sampler).WindowOf(run.Input.Sampler), _observables.Length);
        foreach (Row row in run.Chains.SelectMany(rows => rows))
        {
            estimate.Add(row);
        }

        lock (_lock)
        {
            (plan, _estimate) = (tuned, estimate);
            _sampling.Start();
        }
    }

    public void Add(int chain, Row row)
    {
        lock (_lock)
        {
            _rows[chain] = (_rows.TryGetValue(chain, out var seen) ? seen.First : row.Number - 1, row.Number);
            _estimate!.Add(row);
        }
    }

    /// <summary>Takes the forecast for a target error, and returns it in words.</summary>
    public string Expect(Outlook outlook)
    {
        lock (_lock)
        {
            _forecast = Math.Max(outlook.Goal, outlook.Forecast);
            string time = _rows.Count > 0 ? $", or {Quantity.Time(TimeSpan.FromSeconds(SecondsFor(_forecast.Value)))} more" : "";
            return _forecast > plan.MostRows
                ? $"That may take {_forecast:0.0e0} trajectories, but the run ends at {plan.MostRows}."
                : $"It should take {(outlook.IsOpen ? "at least" : "about")} {_forecast:F0}{time}.";
        }
    }

    /// <summary>Null before the first trajectory.</summary>
    public Status? Read()
    {
        lock (_lock)
        {
            return _rows.Count > 0 ? Sampling(_estimate!) : _warmUp is { } latest && _estimate is null ? WarmingUp(latest) : null;
        }
    }

    private Status WarmingUp(WarmUpProgress latest) => new($"warm-up: {latest.Stage}", Elapsed / WallTime,
    [
        ("trajectories", $"{_warmUpTrajectories}"),
        .. TimeLeft(WallTime - Elapsed),
        ("acceptance", $"{_warmUpAcceptance:F2}"),
        ("flow time", $"{latest.FlowTime:g3}"),
    ]);

    private Status Sampling(RunningEstimate estimate)
    {
        long done = _rows.Values.Min(chain => chain.Last);
        double rows = Math.Min(plan.MostRows, _forecast ?? plan.MostRows);
        double secondsLeft = Math.Min(SecondsFor(rows), (WallTime - Elapsed)?.TotalSeconds ?? int.MaxValue);
        bool isEndKnown = !plan.HasTarget || _forecast is not null;
        return new Status("sampling", Math.Max(done / rows, Elapsed / WallTime ?? 0),
        [
            ("trajectories", _forecast is not null ? $"{done}/~{rows:F0}" : plan.Trajectories is { } all ? $"{done}/{all}" : $"{done}"),
            .. TimeLeft(isEndKnown ? TimeSpan.FromSeconds(secondsLeft) : null),
            ("acceptance", $"{estimate.Acceptance:F2}"),
            ("average phase", $"{estimate.AveragePhase.Re}"),
            .. _observables.Select((name, index) => (name, $"{estimate.Observable(index).Re}")),
        ]);
    }

    // Until each chain has so many rows.
    private double SecondsFor(double rows)
    {
        (long first, long done) = _rows.Values.MinBy(chain => chain.Last);
        return Math.Clamp((rows - done) * _sampling.Elapsed.TotalSeconds / (done - first), 0, int.MaxValue);
    }

    private static (string, string)[] TimeLeft(TimeSpan? left) =>
        left is { } time ? [("time left", Quantity.Time(time > TimeSpan.Zero ? time : TimeSpan.Zero))] : [];
}
