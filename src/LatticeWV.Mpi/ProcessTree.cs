using System.Globalization;

namespace LatticeWV.Mpi;

/// <summary>What Linux tells of other processes. Each answer is null for one that has ended or is hidden.</summary>
internal static class ProcessTree
{
    /// <summary>The parent is the second field after the name, which is in brackets.</summary>
    public static int? ParentOf(int process) =>
        Ask(() => File.ReadAllText($"/proc/{process}/stat"))?.Split(')')[^1].Split(' ') is [_, _, var field, ..]
        && int.TryParse(field, CultureInfo.InvariantCulture, out int parent)
            ? parent
            : null;

    /// <summary>The parent first.</summary>
    public static IEnumerable<int> AncestorsOf(int process) =>
        ParentOf(process) is > 0 and int parent ? [parent, .. AncestorsOf(parent)] : [];

    /// <summary>The path of its program, with every link followed.</summary>
    public static string? ProgramOf(int process) => Ask(() => new FileInfo($"/proc/{process}/exe").LinkTarget);

    /// <summary>The first word of its command line, which a daemon may have replaced by a title.</summary>
    public static string? TitleOf(int process) => Ask(() => File.ReadAllText($"/proc/{process}/cmdline"))?.Split('\0')[0];

    private static string? Ask(Func<string?> question)
    {
        try
        {
            return question();
        }
        catch (Exception fault) when (fault is IOException or UnauthorizedAccessException)
        {
            return null;
        }
    }
}
