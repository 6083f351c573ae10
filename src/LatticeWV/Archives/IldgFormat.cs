using System.Globalization;
using System.IO.Hashing;
using System.Text.RegularExpressions;
using System.Xml.Linq;

namespace LatticeWV.Archives;

/// <summary>The ILDG format: LIME records that describe the lattice and hold the links, with SciDAC's records around them.</summary>
internal static class IldgFormat
{
    private const string Format = "ildg-format", Data = "ildg-binary-data", Checksum = "scidac-checksum", Info = "scidac-record-xml";
    private const string Field = "su3gauge";

    private static readonly string[] ExtentTags = ["lx", "ly", "lz", "lt"];

    public static LinkArchive Open(Stream file)
    {
        List<LimeRecord> records = LimeRecords.In(file);
        string? TextOf(string type) => records.Find(record => record.Type == type) is { } found ? LimeRecords.Text(file, found) : null;
        InvalidDataException Lacks(string type) => new($"is a LIME file, but no whole ILDG configuration: it has no record {type}");

        string format = TextOf(Format) ?? throw Lacks(Format);
        LimeRecord data = records.Find(record => record.Type == Data) ?? throw Lacks(Data);
        int[] size = [.. ExtentTags.Select(tag => LinkArchive.Count(tag, Element(format, tag)))], extents = [size[^1], .. size[..^1]];
        LinkCoding coding = CodingIn(format);
        if (data.Length != coding.BytesOf(extents))
        {
            throw new InvalidDataException($"describes {coding.BytesOf(extents):F0} bytes of links, but holds {data.Length}");
        }

        string? sums = records.Find(record => record.Type == Checksum && record.Offset > data.Offset) is { } after
            ? LimeRecords.Text(file, after)
            : null;
        string Sum(string tag) => LinkArchive.Hexadecimal(tag, Element(sums, tag));

        // USQCD's codes and tmLQCD state the plaquette, each in a record of their own. Some write 0 for one that they do not know.
        double? Known(string? text) => LinkArchive.Number(text) is { } number and not 0 ? number : null;
        return new LinkArchive(
            coding.Decode(file, data.Offset, extents),
            StatedChecksum: sums is null ? null : $"{Sum("suma")} {Sum("sumb")}",
            () => string.Join(' ', ChecksumOf(coding.Sites(file, data.Offset, extents))))
        {
            StatedPlaquette = Known(Element(TextOf(Info), "plaq") ?? Find(TextOf("xlf-info"), @"plaquette\s*=\s*(\S+)")),
            StatedLinkTrace = Known(Element(TextOf(Info), "linktr")),
        };
    }

    /// <param name="name">The file's logical name.</param>
    public static void Write(Stream file, FieldSource links, LinkAverages averages, int bits, string name)
    {
        var coding = new LinkCoding(bits);
        (int[] size, string precision) = ([.. links.Extents[1..], links.Extents[0]], bits == 32 ? "F" : "D");
        string lattice = Xml("scidacFile", ("version", "1.1"), ("spacetime", 4), ("dims", string.Join(' ', size)), ("volfmt", 0));
        string matrices = Xml(
            "scidacRecord",
            ("version", "1.1"),
            ("date", DateTime.UtcNow.ToString("ddd MMM d HH:mm:ss yyyy UTC", CultureInfo.InvariantCulture)),
            ("recordtype", 0),
            ("datatype", $"QDP_{precision}3_ColorMatrix"),
            ("precision", precision),
            ("colors", ColourMatrix.Order),
            ("typesize", coding.BytesPerSite / LinkCoding.Directions),
            ("datacount", LinkCoding.Directions));
        string info = Xml(
            "usqcdInfo", ("version", "1.0"), ("plaq", averages.Plaquette), ("linktr", averages.LinkTrace), ("info", "LatticeWV"));
        string format = Xml(
            XNamespace.Get("http://www.lqcd.org/ildg") + "ildgFormat",
            [("version", "1.0"), ("field", Field), ("precision", bits), .. ExtentTags.Zip(size.Cast<object>())]);
        string[] sums = ChecksumOf(coding.Encode(links));
        string checksum = Xml("scidacChecksum", ("version", "1.0"), ("suma", sums[0]), ("sumb", sums[1]));

        LimeRecords.Write(file, "scidac-private-file-xml", lattice, MessageEdge.Begins);
        LimeRecords.Write(file, "scidac-file-xml", info, MessageEdge.Ends);
        LimeRecords.Write(file, "scidac-private-record-xml", matrices, MessageEdge.Begins);
        LimeRecords.Write(file, Info, info);
        LimeRecords.Write(file, Format, format);
        LimeRecords.Write(file, "ildg-data-lfn", name);
        LimeRecords.Write(file, Data, (long)coding.BytesOf(links.Extents), coding.Encode(links));
        LimeRecords.Write(file, Checksum, checksum, MessageEdge.Ends);
    }

    // SciDAC's two sums: the XOR of each site's CRC-32, rotated by the site's number modulo 29 and modulo 31.
    private static string[] ChecksumOf(IEnumerable<byte[]> sites)
    {
        (uint a, uint b, long number) = (0, 0, 0);
        foreach (uint crc in sites.Select(site => Crc32.HashToUInt32(site)))
        {
            a ^= uint.RotateLeft(crc, (int)(number % 29));
            b ^= uint.RotateLeft(crc, (int)(number++ % 31));
        }

        return [$"{a:x8}", $"{b:x8}"];
    }

    private static LinkCoding CodingIn(string format) => (Element(format, "field"), Element(format, "precision")) switch
    {
        (not Field and var other, _) => throw new InvalidDataException($"holds the field \"{other}\", not {Field}"),
        (_, "32") => new LinkCoding(32, RowsIn(format)),
        (_, "64") => new LinkCoding(64, RowsIn(format)),
        (_, var other) => throw new InvalidDataException($"has the precision \"{other}\", not 32 or 64"),
    };

    private static int RowsIn(string format) => Element(format, "rows") == "2" ? 2 : 3;

    // Many codes' records are not well-formed XML: they end in zeros, or begin with blanks.
    private static string? Element(string? xml, string tag) => Find(xml, $@"<{tag}>\s*([^<\s]*)\s*</{tag}>");

    private static string? Find(string? text, string pattern) =>
        Regex.Match(text ?? "", pattern, RegexOptions.NonBacktracking) is { Success: true } match ? match.Groups[1].Value : null;

    private static string Xml(XName root, params (string Tag, object Value)[] elements) =>
        """<?xml version="1.0" encoding="UTF-8"?>"""
        + new XElement(root, elements.Select(one => new XElement(root.Namespace + one.Tag, one.Value)))
            .ToString(SaveOptions.DisableFormatting);
}
