using System.Diagnostics;
using LatticeWV.Derived;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tuning;

namespace LatticeWV.Cli.Progress;

/// <summary>Tells the user of a run's settings, warnings and progress: live on a terminal, in plain lines elsewhere. For rank 0.</summary>
internal sealed class RunReporter : RunObserver, IDisposable
{
    private static readonly TimeSpan Refresh = TimeSpan.FromSeconds(0.5);

    private readonly Lock _lock = new();
    private readonly IDisplay _display;
    private readonly Stopwatch _clock;
    private readonly Timer _timer;
    private RunPlan? _plan;
    private RunProgress? _progress;
    private bool _closed;

    public RunReporter(TextWriter error, Stopwatch clock)
    {
        _clock = clock;
        _display = (IDisplay?)LiveDisplay.Open(error) ?? new LogDisplay(error);
        _timer = new Timer(_ => ShowUnlessBusy(), null, Refresh, Refresh);
    }

    public override void Started(RunPlan plan)
    {
        (_plan, _progress) = (plan, new RunProgress(plan, _clock));
        Write(PlanText.Lines(plan));
    }

    public override void Warn(string warning) => Write([$"warning: {warning}"]);

    public override void WarmingUp(WarmUpProgress progress) => _progress!.Add(progress);

    public override void WarmedUp(RunPlan tuned)
    {
        _progress!.BeginSampling(tuned, RunData.Load(tuned.Folder.Root));
        Write(PlanText.Tuned(_plan!.Input, tuned.Input));
    }

    public override void Looked(long rows, Outlook outlook)
    {
        string forecast = _progress!.Expect(outlook);
        Write([$"After {rows} trajectories: {outlook.Reason}. {(outlook.Goal > rows ? forecast : "The run ends here.")}"]);
    }

    public override void Sampled(int chain, Row row) => _progress!.Add(chain, row);

    /// <summary>Shows the last status, and then why the run ended.</summary>
    public void Finish(RunOutcome outcome)
    {
        Show(isLast: true);
        Write([outcome.Stop switch
        {
            StopReason.None when _plan!.Trajectories is null && outcome.Results!.TrajectoriesPerChain >= _plan.MostRows =>
                $"Finished early: without run.trajectories a run ends at {RunPlan.MostRowsUnasked:N0} rows in all. "
                + "Set run.trajectories to go further.",
            StopReason.WallTime when outcome.Results!.Run.Complete => "Finished: run.wall_time is up. The same command adds as much again.",
            StopReason.None => $"Finished in {Quantity.Time(_progress!.Elapsed)}.",
            StopReason.WallTime => "Stopped by run.wall_time, with a checkpoint. The same command continues the run.",
            StopReason.StopFile => "Stopped by the stop file, with a checkpoint. The same command continues the run.",
            _ => "Stopped by a signal, with a checkpoint. The same command continues the run.",
        }]);
        Dispose();
    }

    public void Dispose()
    {
        _timer.Dispose();
        lock (_lock)
        {
            _closed = true;
            _display.Dispose();
        }
    }

    // A write waits for as long as a pipe's reader does, and each tick would leave another thread waiting behind it.
    private void ShowUnlessBusy()
    {
        if (_lock.TryEnter())
        {
            try
            {
                Show(isLast: false);
            }
            finally
            {
                _lock.Exit();
            }
        }
    }

    private void Show(bool isLast) => Use(() =>
    {
        if (_progress?.Read() is { } status)
        {
            _display.Show(status, _progress.Elapsed, isLast);
        }
    });

    private void Write(IEnumerable<string> lines) => Use(() => lines.ToList().ForEach(_display.WriteLine));

    private void Use(Action display)
    {
        lock (_lock)
        {
            try
            {
                if (!_closed)
                {
                    display();
                }
            }
            catch (IOException)
            {
                // A terminal that has gone has no width to ask for. That must not end the run.
            }
        }
    }
}
