using System.Text;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Results;

/// <summary>Writes a file so that a reader, or a kill, finds the old one or the new one and never a part.</summary>
internal static class WholeFile
{
    /// <exception cref="RunFailedException">The disk is full, or the folder cannot be written.</exception>
    public static void Write(string path, string text) => Write(path, file => file.Write(Encoding.UTF8.GetBytes(text)));

    /// <inheritdoc cref="Write(string, string)"/>
    public static void Write(string path, Action<Stream> fill)
    {
        string draft = Durable.NewDraftOf(path);
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.ReadWrite, FileShare.ReadWrite))
            {
                fill(file);
                Durable.Sync(file);
            }

            Durable.Rename(draft, path);
        }
        catch (Exception fault) when (fault.GetBaseException() is IOException or UnauthorizedAccessException)
        {
            throw new RunFailedException($"Cannot write {path}: {fault.GetBaseException().Message}", fault);
        }
        finally
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }
        }
    }
}
