using System.Text;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Results;

/// <summary>Writes a text file so that a reader, or a kill, finds the old one or the new one and never a part.</summary>
internal static class WholeFile
{
    /// <exception cref="RunFailedException">The disk is full, or the folder cannot be written.</exception>
    public static void Write(string path, string text)
    {
        string draft = Durable.NewDraftOf(path);
        try
        {
            using (var file = new FileStream(draft, FileMode.CreateNew, FileAccess.Write, FileShare.ReadWrite, bufferSize: 0))
            {
                file.Write(Encoding.UTF8.GetBytes(text));
                Durable.Sync(file);
            }

            Durable.Rename(draft, path);
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            if (File.Exists(draft))
            {
                File.Delete(draft);
            }

            throw new RunFailedException($"Cannot write {path}: {fault.Message}", fault);
        }
    }
}
