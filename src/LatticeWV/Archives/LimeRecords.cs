using System.Buffers.Binary;
using System.Text;

namespace LatticeWV.Archives;

/// <summary>Where a record's data lie in a LIME file.</summary>
internal sealed record LimeRecord(string Type, long Offset, long Length);

/// <summary>Whether a record begins or ends a message, which is a group of records.</summary>
[Flags]
internal enum MessageEdge : ushort
{
    None = 0,
    Begins = 1 << 15,
    Ends = 1 << 14,
}

/// <summary>
/// LIME, the container of ILDG files. A record has a big-endian header of the magic number, the version, flags, the length of the data
/// and the name of their type. Its data are padded to a multiple of 8 bytes.
/// </summary>
internal static class LimeRecords
{
    private const int HeaderBytes = 144, VersionAt = 4, FlagsAt = 6, LengthAt = 8, TypeAt = 16, Alignment = 8;
    private const int MostRecords = 10_000, LongestText = 1 << 20;

    public static ReadOnlySpan<byte> Magic => [0x45, 0x67, 0x89, 0xab];

    /// <exception cref="InvalidDataException">The file is not a chain of whole records.</exception>
    public static List<LimeRecord> In(Stream file)
    {
        List<LimeRecord> records = [];
        byte[] header = new byte[HeaderBytes];
        for (long start = 0; start < file.Length; start = Padded(records[^1].Offset + records[^1].Length))
        {
            file.Position = start;
            bool isWhole = file.ReadAtLeast(header, HeaderBytes, throwOnEndOfStream: false) == HeaderBytes;
            long length = BinaryPrimitives.ReadInt64BigEndian(header.AsSpan(LengthAt));
            string? fault = isWhole && (!header.StartsWith(Magic) || length < 0) ? $"is damaged: no LIME record begins at byte {start}"
                : !isWhole || length > file.Length - file.Position ? $"is cut short, within its LIME record {records.Count + 1}"
                : records.Count == MostRecords ? $"has over {MostRecords} LIME records"
                : null;
            string type = Encoding.ASCII.GetString(header.AsSpan(TypeAt)).Split('\0')[0];
            records.Add(fault is null ? new LimeRecord(type, file.Position, length) : throw new InvalidDataException(fault));
        }

        return records;
    }

    /// <summary>The start of a record, which is all that one of text has.</summary>
    public static string Text(Stream file, LimeRecord record)
    {
        byte[] bytes = new byte[Math.Min(record.Length, LongestText)];
        file.Position = record.Offset;
        file.ReadExactly(bytes);
        return Encoding.UTF8.GetString(bytes);
    }

    public static void Write(Stream file, string type, string text, MessageEdge edge = MessageEdge.None) =>
        Write(file, type, Encoding.UTF8.GetByteCount(text), [Encoding.UTF8.GetBytes(text)], edge);

    public static void Write(Stream file, string type, long length, IEnumerable<byte[]> data, MessageEdge edge = MessageEdge.None)
    {
        Span<byte> header = new byte[HeaderBytes];
        Magic.CopyTo(header);
        BinaryPrimitives.WriteUInt16BigEndian(header[VersionAt..], 1);
        BinaryPrimitives.WriteUInt16BigEndian(header[FlagsAt..], (ushort)edge);
        BinaryPrimitives.WriteInt64BigEndian(header[LengthAt..], length);
        Encoding.ASCII.GetBytes(type, header[TypeAt..]);
        file.Write(header);
        foreach (byte[] part in data)
        {
            file.Write(part);
        }

        file.Write(new byte[Padded(length) - length]);
    }

    private static long Padded(long length) => (length + Alignment - 1) / Alignment * Alignment;
}
