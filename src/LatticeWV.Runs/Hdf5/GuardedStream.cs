using System.Runtime.CompilerServices;

namespace LatticeWV.Runs.Hdf5;

/// <summary>
/// A file as PureHDF may read it. PureHDF trusts what it reads: it asks for ever for bytes past the end, and follows a damaged
/// address in a circle until the stack overflows. Here each of these becomes an exception.
/// </summary>
internal sealed class GuardedStream : Stream
{
    private readonly FileStream _file;

    // A sound file's fields are read once, and its few headers some dozens of times.
    private long _allowance;

    public GuardedStream(string path)
    {
        _file = new FileStream(path, FileMode.Open, FileAccess.Read, FileShare.ReadWrite | FileShare.Delete);
        Length = _file.Length;
        _allowance = 64 * Length + (1 << 22);
    }

    public override bool CanRead => true;

    public override bool CanSeek => true;

    public override bool CanWrite => false;

    public override long Length { get; }

    public override long Position { get => _file.Position; set => _file.Position = value; }

    public override int Read(Span<byte> buffer)
    {
        _allowance -= buffer.Length;
        bool circles = _allowance < 0 || !RuntimeHelpers.TryEnsureSufficientExecutionStack();
        return circles ? throw new InvalidDataException("its headers go round in a circle")
            : buffer.Length > Length - Position ? throw new InvalidDataException("it ends too early")
            : _file.Read(buffer);
    }

    public override int Read(byte[] buffer, int offset, int count) => Read(buffer.AsSpan(offset, count));

    public override long Seek(long offset, SeekOrigin origin) => _file.Seek(offset, origin);

    public override void Flush()
    {
    }

    public override void SetLength(long value) => throw new NotSupportedException();

    public override void Write(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    protected override void Dispose(bool disposing)
    {
        _file.Dispose();
        base.Dispose(disposing);
    }
}
