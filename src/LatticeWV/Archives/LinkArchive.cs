using System.Globalization;

namespace LatticeWV.Archives;

/// <summary>A NERSC or ILDG file of SU(3) links, and what it says of them. It reads from its stream for as long as it is used.</summary>
/// <param name="FindChecksum">Works out the checksum, as text. It and the stated one are null if the file has none.</param>
internal sealed record LinkArchive(FieldSource Links, string? StatedChecksum, Func<string> FindChecksum)
{
    // As in other codes' readers. Headers have as few as six digits.
    private const double Tolerance = 1e-5;

    public double? StatedPlaquette { get; init; }

    public double? StatedLinkTrace { get; init; }

    /// <summary>By the file's first bytes, whatever its name. Null if it is of neither format.</summary>
    /// <exception cref="InvalidDataException">It is cut short, or its header is not that of SU(3) links.</exception>
    public static LinkArchive? Open(Stream file)
    {
        byte[] start = new byte[NerscFormat.Opening.Length];
        file.Position = 0;
        file.ReadAtLeast(start, start.Length, throwOnEndOfStream: false);
        return start.SequenceEqual(NerscFormat.Opening) ? NerscFormat.Open(file)
            : start.StartsWith(LimeRecords.Magic) ? IldgFormat.Open(file)
            : null;
    }

    /// <summary>An extent or a precision of a header.</summary>
    public static int Count(string name, string? text) =>
        int.TryParse(text, CultureInfo.InvariantCulture, out int count) && count > 0
            ? count
            : throw new InvalidDataException($"has no valid {name} in its header");

    public static double? Number(string? text) => double.TryParse(text, CultureInfo.InvariantCulture, out double x) ? x : null;

    /// <summary>A stated checksum in the form in which it is compared: some codes leave out leading zeros.</summary>
    public static string Hexadecimal(string name, string? text) =>
        uint.TryParse(text?.Replace("0x", ""), NumberStyles.HexNumber, CultureInfo.InvariantCulture, out uint sum)
            ? $"{sum:x8}"
            : throw new InvalidDataException($"has no valid {name} in its header");

    /// <summary>Reads all links, and holds them against what the file says.</summary>
    /// <exception cref="InvalidDataException">They differ.</exception>
    public LinkAverages Verify()
    {
        _ = Links.Slices; // Refuses a lattice that is too large, before the long read.
        if (StatedChecksum is not null && FindChecksum() is var found && found != StatedChecksum)
        {
            throw new InvalidDataException($"is damaged: its links have the checksum {found}, but it states {StatedChecksum}");
        }

        var averages = LinkAverages.Of(Links);
        Compare("plaquette", averages.Plaquette, StatedPlaquette);
        Compare("link trace", averages.LinkTrace, StatedLinkTrace);
        return averages;
    }

    private static void Compare(string name, double found, double? stated)
    {
        if (stated is { } expected && !(Math.Abs(found - expected) < Tolerance))
        {
            throw new InvalidDataException($"states the {name} {expected}, but its links have {found:g8}");
        }
    }
}
