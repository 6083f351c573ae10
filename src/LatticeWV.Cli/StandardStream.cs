using System.Runtime.InteropServices;
using System.Text;

namespace LatticeWV.Cli;

/// <summary>Standard output or error in any state: closed, on a full disk, or on a terminal that has gone. A write never throws.</summary>
internal sealed partial class StandardStream : Stream
{
    private const int GetDescriptorFlags = 1, CloseOnExec = 1;

    private readonly Stream? _stream;

    private StandardStream(int descriptor, Func<Stream> open) => _stream = WasInherited(descriptor) ? open() : null;

    /// <summary>Why some of what was written is lost, or null.</summary>
    public string? Fault { get; private set; }

    public override bool CanRead => false;

    public override bool CanSeek => false;

    public override bool CanWrite => true;

    public override long Length => throw new NotSupportedException();

    public override long Position { get => throw new NotSupportedException(); set => throw new NotSupportedException(); }

    /// <summary>Puts such streams behind <see cref="Console.Out"/> and <see cref="Console.Error"/>, and returns the first.</summary>
    public static StandardStream GuardConsole()
    {
        StandardStream output = new(1, Console.OpenStandardOutput), error = new(2, Console.OpenStandardError);
        Console.SetOut(output.Writer());
        Console.SetError(error.Writer());
        return output;
    }

    public override void Write(byte[] buffer, int offset, int count)
    {
        try
        {
            (_stream ?? throw new IOException("it is closed")).Write(buffer, offset, count);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            Fault ??= fault.GetBaseException().Message;
        }
    }

    public override void Flush()
    {
    }

    public override int Read(byte[] buffer, int offset, int count) => throw new NotSupportedException();

    public override long Seek(long offset, SeekOrigin origin) => throw new NotSupportedException();

    public override void SetLength(long value) => throw new NotSupportedException();

    // The number of a closed stream goes to the next file that the runtime opens. Those close on exec, as no inherited one can.
    private static bool WasInherited(int descriptor) =>
        OperatingSystem.IsWindows() || (Control(descriptor, GetDescriptorFlags) is >= 0 and int flags && (flags & CloseOnExec) == 0);

    [LibraryImport("libc", EntryPoint = "fcntl")]
    private static partial int Control(int descriptor, int command);

    private StreamWriter Writer() => new(this, new UTF8Encoding(encoderShouldEmitUTF8Identifier: false)) { AutoFlush = true };
}
