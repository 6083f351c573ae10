using LatticeWV.Driver;
using LatticeWV.Models;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Runs.Storage;

/// <summary>
/// A <see cref="Row"/> as a line of measurements.csv and, if the two-point function is kept apart, one of correlator.csv.
/// Numbers are the shortest text that reads back to the same bits.
/// </summary>
internal sealed record RowFormat
{
    private const int MostSlicesInline = 32;

    private static readonly string[] MotionColumns =
        ["distance", "steps", "steps_diverged", "steps_unconverged", "steps_irreversible", "steps_bounced"];

    private readonly int[] _inline;
    private readonly int[] _apart;
    private readonly int[] _scalars;
    private readonly string _fixedColumns;

    public RowFormat(IReadOnlyList<Observable> observables, bool correlatorInline)
    {
        bool IsInline(int observable) => correlatorInline || observables[observable].Separation is null;
        ILookup<bool, int> isInline = Enumerable.Range(0, observables.Count).ToLookup(IsInline);
        (_inline, _apart) = ([.. isInline[true]], [.. isInline[false]]);
        _scalars = [.. _inline.Where(i => observables[i].Separation is null)];
        _fixedColumns = string.Join(',', (string[])
        [
            "trajectory", "flow_time", "accepted", "delta_h", "seconds", "weight_re", "weight_im", "action_re", "action_im",
            .. Columns(_inline), "flow_error", "phase_error", "spectral_angle", .. MotionColumns,
            "embedded_accepted", "embedded_delta_h", .. MotionColumns.Select(name => "embedded_" + name),
            "swaps", "swaps_accepted", "round_trips",
            "rung_flow_time", "rung_weight_re", "rung_weight_im", .. Columns(_scalars).Select(name => "rung_" + name), "sweeps",
        ]);
        CorrelatorHeader = _apart.Length > 0 ? string.Join(',', Columns(_apart).Prepend("trajectory")) : null;

        IEnumerable<string> Columns(int[] indices) =>
            indices.SelectMany(i => (string[])[observables[i].Name + "_re", observables[i].Name + "_im"]);
    }

    public string Header => string.Join(',', [_fixedColumns, .. ExtraColumns]);

    /// <summary>The last columns, which hold <see cref="Measurement.Extras"/>.</summary>
    private string[] ExtraColumns { get; init; } = [.. MethodCatalogue.Columns];

    /// <summary>Null if there is no correlator.csv.</summary>
    public string? CorrelatorHeader { get; }

    public static RowFormat Of(RunInput input) => new(input.Model.Observables, CorrelatorInline(input))
    {
        ExtraColumns =
        [
            .. MethodCatalogue.Columns,
            .. MonitorColumns.Of(input.Model).Union(MethodCatalogue.Of(input.Sampler).LateColumns(input.Model)),
        ],
    };

    public static bool CorrelatorInline(RunInput input) => input.Run.CorrelatorInCsv ?? input.Model.Extents[0] <= MostSlicesInline;

    /// <summary>The observables that have columns in a measurements.csv.</summary>
    public static IEnumerable<string> ObservablesIn(string header) => header.Split(',')
        .SkipWhile(column => column != "action_im")
        .TakeWhile(column => column != "flow_error")
        .Where(column => column.EndsWith("_re", StringComparison.Ordinal))
        .Select(column => column[..^"_re".Length]);

    /// <summary>A file keeps the extra columns of the version that began it.</summary>
    public RowFormat ForFile(string path)
    {
        string header = AppendOnlyFile.Lines(path).FirstOrDefault() ?? "";
        return header.StartsWith(_fixedColumns, StringComparison.Ordinal)
            ? this with { ExtraColumns = header[_fixedColumns.Length..].Split(',')[1..] }
            : this;
    }

    public void Write(Row row, CellWriter cells)
    {
        (double flowTime, Trajectory main, Trajectory? embedded, SwapCounts swaps, long sweeps) = row.Update;
        cells.Add(row.Number).Add(flowTime).Add(main.Accepted).Add(main.DeltaH).Add(row.Seconds);
        if (row.Measurement is { } measured)
        {
            WriteObservables(measured.Observables, _inline, cells.Add(measured.Weight).Add(measured.Action));
            cells.Add(measured.FlowError).Add(measured.PhaseError).Add(measured.SpectralAngle);
        }
        else
        {
            cells.Skip(MeasuredCells);
        }

        WriteMotion(main, cells);
        if (embedded is { } second)
        {
            WriteMotion(second, cells.Add(second.Accepted).Add(second.DeltaH));
        }
        else
        {
            cells.Skip(EmbeddedCells);
        }

        cells.Add(swaps.Tried).Add(swaps.Accepted).Add(swaps.RoundTrips);
        if (row.Measurement?.Rung is { } rung)
        {
            WriteObservables(rung.Observables, _scalars, cells.Add(rung.FlowTime).Add(rung.Weight));
        }
        else
        {
            cells.Skip(RungCells);
        }

        cells.Add(sweeps);
        foreach (string name in ExtraColumns)
        {
            WriteExtra(row.Measurement?.Extras[name] ?? double.NaN, cells);
        }
    }

    public void WriteCorrelator(long number, Measurement measured, CellWriter cells) =>
        WriteObservables(measured.Observables, _apart, cells.Add(number));

    /// <exception cref="FormatException">The line is not a row.</exception>
    public Row Read(CellReader cells)
    {
        (long number, double flowTime, bool accepted, double deltaH, double seconds) =
            (cells.Long(), cells.Real(), cells.Flag(), cells.Real(), cells.Real());
        bool isMeasured = !cells.SkipIfEmpty(MeasuredCells);
        (Complex weight, Complex action) = isMeasured ? (cells.Complex(), cells.Complex()) : default;
        Complex[] observables = isMeasured ? ReadObservables(NewValues(), _inline, cells) : [];
        (double flowError, double phaseError, double angle) = isMeasured ? (cells.Real(), cells.Real(), cells.Real()) : default;
        Trajectory main = ReadMotion(accepted, deltaH, cells);
        Trajectory? embedded = cells.SkipIfEmpty(EmbeddedCells) ? null : ReadMotion(cells.Flag(), cells.Real(), cells);
        var swaps = new SwapCounts(cells.Int(), cells.Int(), cells.Int());
        LowerRung? rung = cells.SkipIfEmpty(RungCells)
            ? null
            : new LowerRung(cells.Real(), cells.Complex(), ReadObservables(NewValues(), _scalars, cells));
        var update = new Update(flowTime, main, embedded, swaps, cells.Long());
        Extras extras = ReadExtras(cells);
        cells.End();
        Measurement? measured = isMeasured
            ? new Measurement(weight, action, observables, flowError, phaseError, angle) { Rung = rung, Extras = extras }
            : null;
        return new Row(number, update, seconds, measured);
    }

    /// <summary>Fills in the two-point function of a measured row, from the cells after its number.</summary>
    /// <exception cref="FormatException">They are not that.</exception>
    public void ReadCorrelator(CellReader cells, Measurement measured)
    {
        ReadObservables(measured.Observables, _apart, cells);
        cells.End();
    }

    private int MeasuredCells => 2 * (2 + _inline.Length) + 3;

    private int RungCells => 3 + 2 * _scalars.Length;

    private static int EmbeddedCells => 2 + MotionColumns.Length;

    private Complex[] NewValues() => new Complex[_inline.Length + _apart.Length];

    private Extras ReadExtras(CellReader cells)
    {
        Span<double> values = stackalloc double[ExtraColumns.Length];

        // Most runs leave the last columns empty, and a long run has many rows.
        values = values[..^cells.DropEmptyLast(values.Length)];
        for (int i = 0; i < values.Length; i++)
        {
            values[i] = cells.RealOrNothing();
        }

        return new Extras(ExtraColumns, [.. values]);
    }

    private static void WriteExtra(double value, CellWriter cells)
    {
        if (double.IsNaN(value))
        {
            cells.Skip(1);
        }
        else
        {
            cells.Add(value);
        }
    }

    private static void WriteObservables(Complex[] values, int[] indices, CellWriter cells)
    {
        foreach (int i in indices)
        {
            cells.Add(values[i]);
        }
    }

    private static Complex[] ReadObservables(Complex[] values, int[] indices, CellReader cells)
    {
        foreach (int i in indices)
        {
            values[i] = cells.Complex();
        }

        return values;
    }

    private static void WriteMotion(Trajectory trajectory, CellWriter cells)
    {
        StepCounts steps = trajectory.Steps;
        cells.Add(trajectory.Distance).Add(steps.Tried).Add(steps.Diverged);
        cells.Add(steps.Unconverged).Add(steps.Irreversible).Add(steps.Bounced);
    }

    private static Trajectory ReadMotion(bool accepted, double deltaH, CellReader cells) =>
        new(accepted, deltaH, cells.Real(), new StepCounts(cells.Int(), cells.Int(), cells.Int(), cells.Int(), cells.Int()));
}
