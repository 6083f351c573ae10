using System.Buffers.Binary;
using System.Text;

namespace LatticeWV.Archives;

/// <summary>The NERSC archive format: lines of KEY = VALUE, and then the links.</summary>
internal static class NerscFormat
{
    private const int LongestHeader = 1 << 16;
    private const string Closing = "END_HEADER", TwoRows = "4D_SU3_GAUGE", ThreeRows = "4D_SU3_GAUGE_3x3";

    // The numbers of our directions t, x, y, z in DIMENSION_n.
    private static readonly int[] Dimensions = [4, 1, 2, 3];

    public static ReadOnlySpan<byte> Opening => "BEGIN_HEADER"u8;

    public static LinkArchive Open(Stream file)
    {
        (Dictionary<string, string> header, long offset) = ReadHeader(file);
        int[] extents = [.. Dimensions.Select(n => LinkArchive.Count($"DIMENSION_{n}", header.GetValueOrDefault($"DIMENSION_{n}")))];
        LinkCoding[] codings = Codings(header);
        (double wanted, long held) = (codings[0].BytesOf(extents), file.Length - offset);
        if (held != wanted)
        {
            string fault = held < wanted ? "is cut short" : "is too long";
            throw new InvalidDataException($"{fault}: its header describes {wanted:F0} bytes of links, and {held} follow");
        }

        string Checksum(LinkCoding coding) => ChecksumOf(coding.Sites(file, offset, extents), coding.IsBigEndian);
        string? stated = header.TryGetValue("CHECKSUM", out string? text) ? LinkArchive.Hexadecimal("CHECKSUM", text) : null;
        LinkCoding chosen = Array.Find(codings, coding => BeginsWithLink(coding.Decode(file, offset, extents))) ?? codings[0];
        return new LinkArchive(chosen.Decode(file, offset, extents), stated, () => Checksum(chosen))
        {
            StatedPlaquette = LinkArchive.Number(header.GetValueOrDefault("PLAQUETTE")),
            StatedLinkTrace = LinkArchive.Number(header.GetValueOrDefault("LINK_TRACE")),
        };
    }

    /// <param name="sequence">The configuration's number in its chain.</param>
    public static void Write(Stream file, FieldSource links, LinkAverages averages, LinkCoding coding, long sequence)
    {
        string[] lines =
        [
            "HDR_VERSION = 1.0",
            $"DATATYPE = {(coding.Rows == 2 ? TwoRows : ThreeRows)}",
            "STORAGE_FORMAT = 1.0",
            .. Dimensions.Zip(links.Extents).Order().Select(pair => $"DIMENSION_{pair.First} = {pair.Second}"),
            FormattableString.Invariant($"LINK_TRACE = {averages.LinkTrace:F12}"),
            FormattableString.Invariant($"PLAQUETTE = {averages.Plaquette:F12}"),
            .. Dimensions.Order().Select(n => $"BOUNDARY_{n} = PERIODIC"),
            $"CHECKSUM = {ChecksumOf(coding.Encode(links), isBigEndian: true)}",
            $"SEQUENCE_NUMBER = {sequence}",
            "CREATOR = LatticeWV",
            $"FLOATING_POINT = IEEE{coding.Bits}BIG",
        ];
        file.Write([.. Opening, .. Encoding.ASCII.GetBytes($"\n{string.Join('\n', lines)}\n{Closing}\n")]);
        foreach (byte[] site in coding.Encode(links))
        {
            file.Write(site);
        }
    }

    // The sum of the 32-bit words of the stored numbers, modulo 2³².
    private static string ChecksumOf(IEnumerable<byte[]> sites, bool isBigEndian)
    {
        uint sum = 0;
        foreach (byte[] site in sites)
        {
            for (int i = 0; i < site.Length; i += sizeof(uint))
            {
                uint word = BinaryPrimitives.ReadUInt32BigEndian(site.AsSpan(i));
                sum += isBigEndian ? word : BinaryPrimitives.ReverseEndianness(word);
            }
        }

        return $"{sum:x8}";
    }

    private static (Dictionary<string, string> Header, long Length) ReadHeader(Stream file)
    {
        byte[] start = new byte[Math.Min(file.Length, LongestHeader)];
        file.Position = 0;
        file.ReadExactly(start);
        string text = Encoding.Latin1.GetString(start);
        int end = text.IndexOf(Closing, StringComparison.Ordinal);
        if (end < 0 || text.IndexOf('\n', end) is not (> 0 and int lastByte))
        {
            throw new InvalidDataException($"is cut short or damaged: its NERSC header has no {Closing}");
        }

        IEnumerable<string[]> pairs = text[..end].Split('\n')
            .Select(line => line.Split('=', 2, StringSplitOptions.TrimEntries))
            .Where(pair => pair.Length == 2);
        return (pairs.DistinctBy(pair => pair[0]).ToDictionary(pair => pair[0], pair => pair[1]), lastByte + 1);
    }

    // A bare IEEE32 is big-endian to QDP++ and MILC, and little-endian to Grid. So it may be either.
    private static LinkCoding[] Codings(Dictionary<string, string> header)
    {
        int rows = header.GetValueOrDefault("DATATYPE") switch
        {
            TwoRows => 2,
            ThreeRows => 3,
            var other => throw new InvalidDataException($"has the DATATYPE \"{other}\", not {ThreeRows} or {TwoRows}"),
        };
        string numbers = header.GetValueOrDefault("FLOATING_POINT", "IEEE32");
        LinkCoding big = new(numbers.StartsWith("IEEE64", StringComparison.Ordinal) ? 64 : 32, rows);
        LinkCoding little = big with { IsBigEndian = false };
        return numbers switch
        {
            "IEEE32BIG" or "IEEE64BIG" => [big],
            "IEEE32LITTLE" or "IEEE64LITTLE" => [little],
            "IEEE32" or "IEEE64" => [big, little],
            _ => throw new InvalidDataException($"has the FLOATING_POINT \"{numbers}\", not IEEE32 or IEEE64 with BIG or LITTLE"),
        };
    }

    private static bool BeginsWithLink(FieldSource links) =>
        ColourMatrix.At(links.Read(new([0, 0, 0, 0], [1, 1, 1, 1])), first: 0, stride: 1).DistanceFromGroup < 0.1;
}
