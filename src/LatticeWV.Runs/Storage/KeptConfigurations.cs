using System.Globalization;
using LatticeWV.Driver;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>A run's saved configurations, each with its weight, which one of an earlier release takes from its row.</summary>
internal sealed class KeptConfigurations
{
    private const string UpdatesAttribute = "updates";

    private static readonly string[] Attributes =
        ["weight_re", "weight_im", "action_re", "action_im", "flow_error", "phase_error", "spectral_angle"];

    private readonly RunData _run;

    /// <exception cref="BadInputException">None has a weight.</exception>
    public KeptConfigurations(RunData run)
    {
        _run = run;
        (int Chain, Row Row)[] saved = [.. run.Chains.SelectMany((_, chain) => RowsSaved(run, chain).Select(row => (chain, row)))];
        Usable = [.. saved.Where(one => one.Row.Measurement is not null || MeasurementIn(HeaderOf(one.Chain, one.Row)) is not null)];
        string cause = "releases up to 1.1.0 kept a weight only in the rows, and run.measure_every "
            + $"= {run.Input.Run.MeasureEvery} left those of {Quantity.Count(saved.Length - Usable.Count, "configuration")} empty";
        if (Usable is [])
        {
            throw new BadInputException(saved is []
                ? $"{run.Folder.Root} has no saved configurations. Run it with run.save_every, which may also be added to extend it."
                : $"The configurations of {run.Folder.Root} have no weights: {cause}.\n  Extend the run: new configurations hold theirs.");
        }

        Remark = Usable.Count < saved.Length ? $"Only {Usable.Count} configurations have a weight: {cause}." : null;
    }

    public IReadOnlyList<(int Chain, Row Row)> Usable { get; }

    /// <summary>Why some are left out, if any is.</summary>
    public string? Remark { get; }

    /// <summary>What a configuration holds of its measurement, under the names of the rows' columns.</summary>
    public static IEnumerable<KeyValuePair<string, object>> AttributesOf(Measurement one, ChainState chain) => Attributes.Zip(
        [one.Weight.Real, one.Weight.Imaginary, one.Action.Real, one.Action.Imaginary, one.FlowError, one.PhaseError, one.SpectralAngle],
        (name, value) => KeyValuePair.Create(name, (object)value)).Append(new(UpdatesAttribute, chain.Updates));

    /// <exception cref="BadInputException">The file is damaged, or belongs to another row or run.</exception>
    public KeptPoint Read(int chain, Row row)
    {
        string path = PathOf(chain, row);
        (FileHeader header, Complex[][] fields) = Guarded(() => FieldFile.ReadWhole(path, Configurations.X, Configurations.Z));
        IReadOnlyDictionary<string, object> attributes = header.Attributes;
        Measurement? own = MeasurementIn(header);
        bool belongs = Equals(attributes.GetValueOrDefault(Configurations.TrajectoryAttribute), row.Number)
            && Equals(attributes.GetValueOrDefault(Configurations.ChainAttribute), (long)chain)
            && $"{attributes.GetValueOrDefault(Configurations.InputAttribute)}".Contains($"\nseed = {_run.Input.Run.Seed}\n");

        // A row has more, such as control variates. But it may be a mean over several points.
        Measurement measured = own is null || own.Weight == row.Measurement?.Weight ? row.Measurement! : own;
        long updates = attributes.GetValueOrDefault(UpdatesAttribute) as long? ?? row.Number;
        return belongs
            ? new KeptPoint(chain, row.Number, fields[0], fields[1], measured) { Updates = updates }
            : throw new BadInputException($"{path} is not the configuration of trajectory {row.Number} of this chain and run.");
    }

    public FileHeader HeaderOf(int chain, Row row) => Guarded(() => FieldFile.ReadUncheckedHeader(PathOf(chain, row)));

    // A running or killed job may have saved more than it has rows.
    private static IEnumerable<Row> RowsSaved(RunData run, int chain) =>
        from folder in (string[])[run.Folder.Chain(chain).Configurations]
        where Directory.Exists(folder)
        from path in Directory.GetFiles(folder)
        let number = int.TryParse(Path.GetFileNameWithoutExtension(path), CultureInfo.InvariantCulture, out int parsed) ? parsed : 0
        where number >= 1 && number <= run.Chains[chain].Count && path == run.Folder.Chain(chain).Configuration(number)
        orderby number
        select run.Chains[chain][number - 1];

    private static Measurement? MeasurementIn(FileHeader header) =>
        Attributes.Select(name => header.Attributes.GetValueOrDefault(name)).OfType<double>().ToArray()
            is [var weightRe, var weightIm, var actionRe, var actionIm, var flowError, var phaseError, var angle]
            ? new Measurement(new(weightRe, weightIm), new(actionRe, actionIm), Observables: [], flowError, phaseError, angle)
            : null;

    private static T Guarded<T>(Func<T> read)
    {
        try
        {
            return read();
        }
        catch (DamagedFileException fault)
        {
            throw new BadInputException($"{fault.Message} Move it out of its folder to measure on the others.");
        }
    }

    private string PathOf(int chain, Row row) => _run.Folder.Chain(chain).Configuration(row.Number);
}
