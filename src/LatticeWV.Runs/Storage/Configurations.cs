using System.Globalization;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Runs.Input;
using LatticeWV.Sampling;

namespace LatticeWV.Runs.Storage;

/// <summary>Saved configurations. A checkpoint serves as one to start from, too.</summary>
internal static class Configurations
{
    public const string X = "x", Z = "z", ChainAttribute = "chain";
    public const string TrajectoryAttribute = "trajectory", FlowTimeAttribute = "flow_time", InputAttribute = "input";

    private const string ColoursAttribute = "colours", LinksAttribute = "links", ScalarsAttribute = "scalars";

    private const long FirstFormatOfLinks = 2;
    private const int MostFilesSampled = 200;

    /// <summary>Collective over the chain's team.</summary>
    public static void Write(
        string path, ChainState chain, Field z, Measurement measured, long trajectory, RunInput used, Action<string> warn)
    {
        NamedField[] fields = [new(X, chain.X, IsComplex: used.Model is LinkModel || chain.IsComplex), new(Z, z, IsComplex: true)];
        var attributes = Attributes(chain, trajectory, used).Concat(KeptConfigurations.AttributesOf(measured, chain)).ToDictionary();
        FieldFile.Write(path, fields, attributes, warn);
    }

    public static Dictionary<string, object> Attributes(ChainState chain, long trajectory, RunInput used) => new(LinkLayout(used.Model))
    {
        [FieldFile.VersionAttribute] = used.Model is LinkModel ? FirstFormatOfLinks : FieldFile.FirstFormat,
        [TrajectoryAttribute] = trajectory,
        [FlowTimeAttribute] = chain.FlowTime,
        [ChainAttribute] = chain.Index,
        ["program_version"] = typeof(Configurations).Assembly.GetName().Version!.ToString(3),
        [InputAttribute] = InputFile.Write(used),
    };

    /// <summary>Of links that belong to no run.</summary>
    public static Dictionary<string, object> AttributesOfLinks(LinkShape shape) => new(LinkLayout(shape))
    {
        [FieldFile.VersionAttribute] = FirstFormatOfLinks,
        [FlowTimeAttribute] = 0.0,
    };

    /// <summary>Why a file's fields are not a model's, reading on from its name. Null if they are.</summary>
    public static string? Misfit(FileHeader header, Model model) =>
        header.Components != model.Components || !header.Extents.SequenceEqual(model.Extents)
            ? $"holds a field of shape {header.ShapeText}, but this model's is [{model.Components}, {string.Join(", ", model.Extents)}]"
        : Variables(header.Attributes) is var held && held != Variables(LinkLayout(model))
            ? $"holds {held} at each site, but this model has {Variables(LinkLayout(model))}"
        : null;

    /// <summary>Returns a hash of the point if the file is not one that a run wrote.</summary>
    /// <exception cref="BadInputException">A chain of this model cannot start from the file.</exception>
    public static ulong? Check(string path, Model model)
    {
        try
        {
            if (ForeignConfiguration.Use(path, file => file.IsOfARun ? (ulong?)null : file.Vet(model)) is { } hash)
            {
                return hash;
            }

            return Misfit(FieldFile.Inspect(path), model) is { } misfit ? throw new BadInputException($"{path} {misfit}.") : null;
        }
        catch (Exception fault) when (fault is DamagedFileException or BadInputException)
        {
            const string Hint = $"\n  If you have changed it on purpose, delete its attribute {Checksum.Attribute}.";
            throw new BadInputException($"run.start_from: {fault.Message}{(fault is DamagedFileException ? Hint : "")}");
        }
    }

    /// <summary>Collective over the chain's team.</summary>
    /// <inheritdoc cref="Check" path="/exception"/>
    public static void StartFrom(string path, ChainState chain, Model model)
    {
        if (chain.X.Lattice.Communicator.FromFirst(() => Check(path, model)) is { } foreign)
        {
            ForeignConfiguration.Start(path, chain, model, foreign);
            return;
        }

        Lattice lattice = chain.Replicas[0].Lattice;
        FileContents file = FieldFile.Read(path, lattice);
        using Field x = lattice.Borrow();
        x.Set(chain.Replicas[0]); // For the lanes that no site uses.
        file.CopyTo(X, x);
        IReadOnlyDictionary<string, object> attributes = file.Header.Attributes;
        ulong hash = Convert.ToUInt64((string)attributes[Checksum.Attribute], fromBase: 16);

        // Only in the paper's flow do x and t mean the same in every run. A pullback's x is a fair configuration at t = 0.
        // Any other x of a metric's flow is only a start, from which the chain must thermalise.
        string[] source = ((string)attributes[InputAttribute]).Split('\n');
        bool isPullback = source.Contains("method = \"pullback-hmc\"");
        bool hasMetric = source.Any(line => line.StartsWith("metric = ", StringComparison.Ordinal) && !line.Contains('"'));
        double flowTime = isPullback || hasMetric ? 0 : (double)attributes[FlowTimeAttribute];

        // Complex Langevin's x is off the real surface, which other methods must first find.
        chain.IsComplex = source.Contains("method = \"langevin\"");
        chain.StartFrom(x, flowTime, isThermalised: !chain.IsComplex && (isPullback || !hasMetric), hash);
    }

    /// <summary>About so many values of z, for a plot, from configurations that are spread over the run.</summary>
    public static (Complex[] Values, int Files) SampleOfZ(RunFolder run, int chains, int count)
    {
        string[] saved =
        [
            .. Enumerable.Range(0, chains).Select(chain => run.Chain(chain).Configurations)
                .Where(Directory.Exists)
                .SelectMany(folder => Directory.GetFiles(folder, "*.h5").Order(StringComparer.Ordinal)),
        ];
        int stride = saved.Length / MostFilesSampled + 1;
        string[] chosen = [.. saved.Where((_, index) => index % stride == 0)];
        Complex[][] samples = [.. chosen.Select(path => FirstValuesOfZ(path, count / chosen.Length)).Where(values => values.Length > 0)];
        return ([.. samples.SelectMany(values => values)], samples.Length);
    }

    /// <summary>Removes those that a killed run saved after its last checkpoint, and any that it left half written.</summary>
    public static void CutBack(ChainFolder folder, long rows)
    {
        Durable.RemoveDrafts(folder.Configurations, "*.h5");
        foreach (string path in Directory.Exists(folder.Configurations) ? Directory.GetFiles(folder.Configurations) : [])
        {
            if (Path.GetFileName(path).Split('.', 2) is [string number, "h5"]
                && long.TryParse(number, CultureInfo.InvariantCulture, out long trajectory)
                && trajectory > rows)
            {
                File.Delete(path);
            }
        }
    }

    // A resumed run may be removing the file.
    private static Complex[] FirstValuesOfZ(string path, int count)
    {
        try
        {
            return FieldFile.ReadUncheckedCorner(path, Z, count);
        }
        catch (DamagedFileException)
        {
            return [];
        }
    }

    private static Dictionary<string, object> LinkLayout(Model model) => model is LinkModel links ? LinkLayout(links.Shape) : [];

    private static Dictionary<string, object> LinkLayout(LinkShape shape) =>
        new() { [ColoursAttribute] = (long)shape.Colours, [LinksAttribute] = (long)shape.Links, [ScalarsAttribute] = (long)shape.Scalars };

    private static string Variables(IReadOnlyDictionary<string, object> attributes) =>
        attributes.TryGetValue(LinksAttribute, out object? links)
            ? $"{links} SU({attributes.GetValueOrDefault(ColoursAttribute)}) links"
            : "real variables";
}
