using System.Buffers;
using Microsoft.Win32.SafeHandles;

namespace LatticeWV.Runs.Storage;

/// <summary>Reads the lines of an <see cref="AppendOnlyFile"/> below its header, in pieces on all cores.</summary>
internal static class CsvLines
{
    public const int PieceBytes = 1 << 20;

    private const byte NewLine = (byte)'\n';

    /// <summary>What the lines hold, in their order. A last line with no end is still being written, or was torn by a kill.</summary>
    /// <param name="parse">Throws a <see cref="FormatException"/> for a bad line. Several threads call it at once.</param>
    /// <exception cref="BadInputException">A line is bad, or the file cannot be read.</exception>
    public static List<T> Read<T>(string path, string header, Func<CellReader, T> parse, int pieceBytes = PieceBytes)
    {
        try
        {
            if (AppendOnlyFile.Lines(path).FirstOrDefault() is not { } found)
            {
                return [];
            }

            return found == header
                ? Join(path, ParsePieces(path, parse, pieceBytes))
                : throw Damage(path, line: 1, "the columns are not those of the run's input.toml");
        }
        catch (Exception fault) when (fault.GetBaseException() is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"Cannot read {path}: {fault.GetBaseException().Message}");
        }
    }

    /// <param name="item">Its index in what <see cref="Read"/> returned.</param>
    public static BadInputException DamageAt(string path, int item, string cause) => Damage(path, item + 2, cause);

    private static BadInputException Damage(string path, int line, string cause) => new($"{path} is damaged at line {line}: {cause}.");

    private static Piece<T>[] ParsePieces<T>(string path, Func<CellReader, T> parse, int pieceBytes)
    {
        using SafeFileHandle file = File.OpenHandle(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        long length = RandomAccess.GetLength(file);
        IEnumerable<long> evenly = Enumerable.Range(0, (int)(length / pieceBytes) + 1).Select(piece => (long)piece * pieceBytes);
        long[] cuts = [.. evenly.Select(offset => NextLine(file, offset, length)), length];
        var pieces = new Piece<T>[cuts.Length - 1];
        Parallel.For(
            0,
            pieces.Length,
            new ParallelOptions { MaxDegreeOfParallelism = Environment.ProcessorCount },
            i => pieces[i] = Parse(file, cuts[i], checked((int)(cuts[i + 1] - cuts[i])), parse));
        return pieces;
    }

    // Where the first line after an offset starts, or else the length.
    private static long NextLine(SafeFileHandle file, long offset, long length)
    {
        Span<byte> buffer = stackalloc byte[4096];
        for (int count; (count = RandomAccess.Read(file, buffer, offset)) > 0; offset += count)
        {
            if (buffer[..count].IndexOf(NewLine) is >= 0 and int end)
            {
                return Math.Min(length, offset + end + 1);
            }
        }

        return length;
    }

    private static Piece<T> Parse<T>(SafeFileHandle file, long start, int length, Func<CellReader, T> parse)
    {
        byte[] buffer = ArrayPool<byte>.Shared.Rent(length);
        List<T> items = [];
        try
        {
            int filled = 0;
            while (RandomAccess.Read(file, buffer.AsSpan(filled..length), start + filled) is > 0 and int count)
            {
                filled += count;
            }

            var cells = new CellReader(buffer);
            for (int from = 0, end; (end = Array.IndexOf(buffer, NewLine, from, filled - from)) >= 0; from = end + 1)
            {
                items.Add(parse(cells.OnLine(from, end)));
            }

            return new Piece<T>(items, Fault: null);
        }
        catch (FormatException fault)
        {
            return new Piece<T>(items, fault.Message);
        }
        finally
        {
            ArrayPool<byte>.Shared.Return(buffer);
        }
    }

    private static List<T> Join<T>(string path, Piece<T>[] pieces)
    {
        var all = new List<T>(pieces.Sum(piece => piece.Items.Count));
        foreach ((List<T> items, string? fault) in pieces)
        {
            all.AddRange(items);
            if (fault is not null)
            {
                throw DamageAt(path, all.Count, fault);
            }
        }

        return all;
    }

    /// <param name="Fault">Of the line after the items.</param>
    private sealed record Piece<T>(List<T> Items, string? Fault);
}
