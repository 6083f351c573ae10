using System.Globalization;
using System.Text;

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
internal sealed class CellReader(string line)
{
    private int _position;

    public int Int() => Parse<int>(NumberStyles.Integer);

    public long Long() => Parse<long>(NumberStyles.Integer);

    public double Real() => Parse<double>(NumberStyles.Float);

    /// <summary>NaN for an empty cell.</summary>
    public double RealOrNothing()
    {
        bool isEmpty = _position == line.Length || (_position < line.Length && line[_position] == ',');
        _position += isEmpty ? 1 : 0;
        return isEmpty ? double.NaN : Real();
    }

    public bool Flag() => Int() != 0;

    public Complex Complex() => new(Real(), Real());

    /// <summary>Steps over a group of cells if they are all empty.</summary>
    public bool SkipIfEmpty(int cells)
    {
        bool empty = _position + cells <= line.Length && !line.AsSpan(_position, cells).ContainsAnyExcept(',');
        _position += empty ? cells : 0;
        return empty;
    }

    public void End()
    {
        if (_position <= line.Length)
        {
            throw new FormatException("it has too many cells");
        }
    }

    private T Parse<T>(NumberStyles styles)
        where T : struct, INumberBase<T>
    {
        if (_position > line.Length)
        {
            throw new FormatException("it has too few cells");
        }

        int comma = line.IndexOf(',', _position);
        ReadOnlySpan<char> cell = line.AsSpan(_position..(comma < 0 ? line.Length : comma));
        _position += cell.Length + 1;
        return T.TryParse(cell, styles, CultureInfo.InvariantCulture, out T value)
            ? value
            : throw new FormatException("a cell does not hold the number it should");
    }
}
