using System.Text;

namespace LatticeWV.Runs.Execution;

/// <summary>
/// Tells a job that has stalled from a rank that waits for a slow one, through the output folder, since the network may be the cause.
/// A rank that has waited long writes a question into a file, and any rank that works erases it. If it stays, all ranks wait or are dead.
/// </summary>
internal sealed class RollCall(string folder)
{
    private const int LooksBeforeAsking = 2;

    private long? _wait;
    private int _looksInWait;
    private string _question = "";

    /// <summary>The looks in a row at which one question has stood.</summary>
    public int Unanswered { get; private set; }

    /// <summary>Every rank calls this at the same intervals. Counting them, and not seconds, allows for a job that was suspended.</summary>
    /// <param name="wait">Names the wait that this rank is in, or is null if it works.</param>
    public void Look(long? wait)
    {
        _looksInWait = wait is not null && wait == _wait ? _looksInWait + 1 : 0;
        _wait = wait;
        string question = AskOrAnswer();
        Unanswered = question != "" && question == _question ? Unanswered + 1 : 0;
        _question = question;
    }

    // Returns the question that stands, if this rank has an interest in it.
    private string AskOrAnswer()
    {
        try
        {
            // Opening it anew makes an NFS client ask the server.
            using var file = new FileStream(
                Path.Join(folder, ".roll-call"), FileMode.OpenOrCreate, FileAccess.ReadWrite, FileShare.ReadWrite, bufferSize: 0);
            if (_looksInWait == 0 && file.Length > 0)
            {
                file.SetLength(0);
            }
            else if (_looksInWait >= LooksBeforeAsking && file.Length == 0)
            {
                file.Write(Encoding.ASCII.GetBytes($"{Guid.NewGuid()}"));
                file.Position = 0;
            }

            using var reader = new StreamReader(file);
            return _looksInWait >= LooksBeforeAsking ? reader.ReadToEnd() : "";
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return ""; // Then no answer could have come either.
        }
    }
}
