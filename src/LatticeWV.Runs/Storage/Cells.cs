using System.Buffers.Text;
using System.Globalization;
using System.Runtime.CompilerServices;
using System.Text;
using csFastFloat;

namespace LatticeWV.Runs.Storage;

/// <summary>Builds a line of comma-separated numbers.</summary>
internal sealed class CellWriter
{
    private readonly StringBuilder _line = new();

    public CellWriter Add(long value) => Append(value);

    public CellWriter Add(double value) => Append(value);

    public CellWriter Add(bool value) => Append(value ? 1 : 0);

    public CellWriter Add(Complex value) => Append(value.Real).Append(value.Imaginary);

    public void Skip(int cells) => _line.Append(',', cells);

    /// <summary>The line so far. The next cell starts a new one.</summary>
    public string Take()
    {
        string line = _line.ToString(0, _line.Length - 1);
        _line.Clear();
        return line;
    }

    private CellWriter Append<T>(T value)
    {
        _line.Append(CultureInfo.InvariantCulture, $"{value},");
        return this;
    }
}

/// <summary>Reads a line of comma-separated numbers from left to right. What does not fit is a <see cref="FormatException"/>.</summary>
/// <param name="text">UTF-8.</param>
internal sealed class CellReader(byte[] text)
{
    private const byte Comma = (byte)',';

    private int _position, _end;

    private ReadOnlySpan<byte> Rest
    {
        [MethodImpl(MethodImplOptions.AggressiveInlining)]
        get => _position <= _end ? text.AsSpan(_position, _end - _position) : throw TooFewCells();
    }

    /// <param name="end">The place of its line feed.</param>
    public CellReader OnLine(int start, int end)
    {
        (_position, _end) = (start, end > start && text[end - 1] == '\r' ? end - 1 : end);
        return this;
    }

    public int Int() => Utf8Parser.TryParse(Rest, out int value, out int length) && Passes(length) ? value : Parse<int>();

    public long Long() => Utf8Parser.TryParse(Rest, out long value, out int length) && Passes(length) ? value : Parse<long>();

    // The quick parser is for plain digits: NaN and the infinities are left to .NET, which wrote them.
    public double Real() => Rest switch
    {
        [(byte)'0', Comma, ..] when Passes(1) => 0,
        ([>= (byte)'0' and <= (byte)'9', ..] or [(byte)'-', <= (byte)'9', ..]) and var rest
            when FastDoubleParser.TryParseDouble(rest, out int length, out double value) && Passes(length) => value,
        _ => Parse<double>(NumberStyles.Float),
    };

    /// <summary>NaN for an empty cell.</summary>
    public double RealOrNothing() => _position <= _end && Passes(0) ? double.NaN : Real();

    public bool Flag() => Int() != 0;

    public Complex Complex() => new(Real(), Real());

    /// <summary>Steps over a group of cells if they are all empty.</summary>
    public bool SkipIfEmpty(int cells)
    {
        bool empty = _position + cells <= _end && !text.AsSpan(_position, cells).ContainsAnyExcept(Comma);
        _position += empty ? cells : 0;
        return empty;
    }

    /// <summary>Takes empty cells off the end of the line, and returns how many.</summary>
    /// <param name="cells">How many the rest of the line should have. One of them stays.</param>
    public int DropEmptyLast(int cells)
    {
        int empty = cells > 1 ? Math.Min(cells - 1, Rest.Length - 1 - Rest.LastIndexOfAnyExcept(Comma)) : 0;
        _end -= empty;
        return empty;
    }

    public void End()
    {
        if (_position <= _end)
        {
            throw new FormatException("it has too many cells");
        }
    }

    private static FormatException TooFewCells() => new("it has too few cells");

    // Steps over the cell if it has that length.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private bool Passes(int length)
    {
        bool endsThere = _position + length == _end || text[_position + length] == Comma;
        _position += endsThere ? length + 1 : 0;
        return endsThere;
    }

    private T Parse<T>(NumberStyles styles = NumberStyles.Integer)
        where T : struct, INumberBase<T>
    {
        ReadOnlySpan<byte> cell = Rest.IndexOf(Comma) is >= 0 and int comma ? Rest[..comma] : Rest;
        _position += cell.Length + 1;
        return T.TryParse(cell, styles, CultureInfo.InvariantCulture, out T value)
            ? value
            : throw new FormatException("a cell does not hold the number it should");
    }
}
