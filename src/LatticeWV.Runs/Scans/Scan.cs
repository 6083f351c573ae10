using System.Text;
using LatticeWV.Mpi;
using LatticeWV.Runs.Execution;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Scans;

/// <summary>One run of a scan.</summary>
/// <param name="Value">As tables show it: 0.8, 8x8, wv-hmc.</param>
internal sealed record ScanPoint(string Key, string Value, RunInput Input, RunFolder Folder)
{
    public override string ToString() => $"{Key} = {Value}";
}

/// <summary>Runs that differ in one key, each in an ordinary run folder inside <paramref name="Root"/>.</summary>
internal sealed record Scan(string Root, string Key, IReadOnlyList<ScanPoint> Points)
{
    public string Table => TableIn(Root);

    /// <summary>Made by the user, to stop the scan.</summary>
    public string Stop => Path.Combine(Root, "stop");

    /// <summary>The quantity whose integral over the key is the pressure, if that is wanted.</summary>
    public string? Integrand { get; private init; }

    /// <summary>All that has an estimate at each point.</summary>
    public IReadOnlyList<string> Quantities =>
        [.. Observables, .. Integrand is null ? [] : (string[])[ScanTable.Pressure], ScanTable.AveragePhase];

    /// <summary>The observables that are not points of the two-point function, and the derived quantities.</summary>
    public IReadOnlyList<string> Observables =>
    [
        .. Points.SelectMany(point => point.Input.Model.Observables)
            .Where(one => one.Separation is null)
            .Select(one => one.Name)
            .Concat(Points.SelectMany(point => point.Input.Results.Derived.All).Select(formula => formula.Name))
            .Distinct(),
    ];

    public static string TableIn(string root) => Path.Combine(root, "scan.csv");

    /// <summary>Reads the input for every value, and changes nothing on the disk. Collective over the job's ranks.</summary>
    /// <exception cref="BadInputException">It has the errors of all values.</exception>
    public static Scan Read(string file, IReadOnlyList<string> sets, ScanValues over, string root)
    {
        if (string.IsNullOrWhiteSpace(root) || File.Exists(root) || new RunFolder(root).Exists)
        {
            throw new BadInputException($"--output \"{root}\" must name a new folder or that of a scan, not a file or a single run.");
        }

        string text = InputText.Read(file);
        SourceLoader loadSource = ModelSource.LoaderFor(Job.Current.Ranks);
        List<ScanPoint> points = [];
        List<string> errors = [];
        foreach (string value in over.Values)
        {
            string set = $"{over.Key}={value}";
            try
            {
                points.Add(MakePoint(root, over.Key, InputFile.Parse(text, file, [.. sets, set], loadSource)));
            }
            catch (BadInputException exception)
            {
                errors.AddRange(exception.Message.Replace($"--set {set}:", $"--over {over.Key}:").Split('\n'));
            }
        }

        return errors.Count == 0
            ? new Scan(root, over.Key, [.. points.DistinctBy(point => point.Value)])
            : throw new BadInputException(string.Join('\n', errors.Distinct().Take(20)));
    }

    /// <summary>One width of vectors for all points. A fault in the arguments is left for <see cref="Read"/>.</summary>
    public static int? VectorBits(string file, IReadOnlyList<string> sets, string over, string root)
    {
        try
        {
            (string key, IReadOnlyList<string> values) = ScanValues.Parse(over);
            string[] folders = Directory.Exists(root) ? Directory.GetDirectories(root) : [];
            RunFolder? begun = folders.Order(StringComparer.Ordinal).Select(path => new RunFolder(path)).FirstOrDefault(run => run.Exists);
            return VectorWidth.Choose(file, [.. values.Select(value => (string[])[.. sets, $"{key}={value}"])], begun, workers: 1);
        }
        catch (Exception fault) when (fault is BadInputException or IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }

    /// <exception cref="BadInputException">It cannot be integrated.</exception>
    public Scan Integrating(string quantity)
    {
        RequireCurve($"--integrate {quantity}", quantity);
        return Observables.Contains(ScanTable.Pressure)
            ? throw new BadInputException($"--integrate {quantity}: the integral is called {ScanTable.Pressure}, as a quantity is already")
            : this with { Integrand = quantity };
    }

    /// <summary>With one more point, after the first of two neighbours that lie on either side of it, or else at the end.</summary>
    public Scan With(ScanPoint added)
    {
        int[] sides = [.. Points.Select(point => ScanTable.Number(point.Value) < ScanTable.Number(added.Value) ? -1 : 1)];
        int before = sides.TakeWhile(side => side == sides[0]).Count();
        return this with { Points = [.. Points.Take(before), added, .. Points.Skip(before)] };
    }

    /// <param name="option">What the message begins with.</param>
    /// <exception cref="BadInputException">The scan does not give this quantity as a function of a number.</exception>
    public void RequireCurve(string option, string quantity)
    {
        string? objection = !Observables.Contains(quantity) ? $"the scan has no {quantity}, only {string.Join(", ", Observables)}"
            : Points.Any(point => ScanTable.Number(point.Value) is null) ? $"the values of {Key} must be real numbers"
            : Points.Count < 2 ? "needs at least two points"
            : null;
        if (objection is not null)
        {
            throw new BadInputException($"{option}: {objection}");
        }
    }

    private static ScanPoint MakePoint(string root, string key, RunInput input)
    {
        string value = InputFile.Entries(input).First(entry => entry.Key == key).Value.Trim('"', '[', ']').Replace(", ", "x");

        // Chains that share their random numbers stay close, which would correlate the points of the curve.
        uint offset = key == "run.seed" ? 0 : Encoding.UTF8.GetBytes(value).Aggregate(1u, BitOperations.Crc32C);
        RunSettings run = input.Run with { Seed = (input.Run.Seed + offset) & long.MaxValue };
        var folder = new RunFolder(Path.Combine(root, $"{key}={Uri.EscapeDataString(value)}"));
        return new ScanPoint(key, value, input with { Run = run }, folder);
    }
}
