using System.Runtime.InteropServices;
using System.Text;

namespace LatticeWV.Runs.Storage;

/// <summary>A place in an append-only file: the bytes before it, and their CRC-32C.</summary>
internal readonly record struct FileMark(long Length, uint Checksum)
{
    public FileMark After(ReadOnlySpan<byte> bytes)
    {
        uint crc = ~Checksum;
        ReadOnlySpan<ulong> words = BitConverter.IsLittleEndian ? MemoryMarshal.Cast<byte, ulong>(bytes) : [];
        foreach (ulong word in words)
        {
            crc = BitOperations.Crc32C(crc, word);
        }

        foreach (byte next in bytes[(words.Length * sizeof(ulong))..])
        {
            crc = BitOperations.Crc32C(crc, next);
        }

        return new FileMark(Length + bytes.Length, ~crc);
    }
}

/// <summary>A text file that grows a line at a time, may be read meanwhile, and is cut back to a mark when it is opened again.</summary>
internal sealed class AppendOnlyFile : IDisposable
{
    private const FileShare Everyone = FileShare.ReadWrite | FileShare.Delete;

    private readonly FileStream _stream;

    /// <param name="mark">What to keep. At the default mark the file starts afresh, with the header.</param>
    public AppendOnlyFile(string path, string header, FileMark mark)
    {
        _stream = new FileStream(path, FileMode.OpenOrCreate, FileAccess.Write, Everyone, bufferSize: 0);
        _stream.SetLength(mark.Length);
        _stream.Position = mark.Length;
        Mark = mark;
        if (mark.Length == 0)
        {
            Append(header);
        }
    }

    public FileMark Mark { get; private set; }

    /// <summary>Whether the file still begins with the bytes that it had at the mark.</summary>
    public static bool Holds(string path, FileMark mark)
    {
        FileMark seen = default;
        if (mark.Length > 0 && File.Exists(path))
        {
            using var stream = new FileStream(path, FileMode.Open, FileAccess.Read, Everyone);
            byte[] buffer = new byte[1 << 16];
            while (stream.Read(buffer, 0, (int)Math.Min(buffer.Length, mark.Length - seen.Length)) is > 0 and int count)
            {
                seen = seen.After(buffer.AsSpan(0, count));
            }
        }

        return seen == mark;
    }

    /// <summary>The lines that are whole: a last one with no end is still being written, or was torn by a kill.</summary>
    public static IEnumerable<string> Lines(string path)
    {
        if (!File.Exists(path))
        {
            yield break;
        }

        using var reader = new StreamReader(new FileStream(path, FileMode.Open, FileAccess.Read, Everyone));
        var line = new StringBuilder();
        char[] buffer = new char[1 << 15];
        while (reader.Read(buffer, 0, buffer.Length) is > 0 and int count)
        {
            int start = 0;
            for (int end; (end = Array.IndexOf(buffer, '\n', start, count - start)) >= 0; start = end + 1)
            {
                yield return line.Append(buffer, start, end - start).ToString().TrimEnd('\r');
                line.Clear();
            }

            line.Append(buffer, start, count - start);
        }
    }

    public void Append(string line)
    {
        byte[] bytes = Encoding.UTF8.GetBytes(line + "\n");
        _stream.Write(bytes);
        Mark = Mark.After(bytes);
    }

    /// <summary>Returns when all that was appended is on the disk.</summary>
    public void Sync() => Durable.Sync(_stream);

    public void Dispose() => _stream.Dispose();
}
