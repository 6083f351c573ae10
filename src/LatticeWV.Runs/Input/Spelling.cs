namespace LatticeWV.Runs.Input;

/// <summary>Forgiving comparison of names.</summary>
internal static class Spelling
{
    /// <summary>Whether two names differ only in case and punctuation, as WV-HMC and wv_hmc do.</summary>
    public static bool Same(string a, string b) => Letters(a) == Letters(b);

    /// <summary>The fewest insertions, deletions, changes and swaps of letters that turn one name into the other.</summary>
    public static int Distance(string a, string b)
    {
        (a, b) = (Letters(a), Letters(b));
        int[,] cost = new int[a.Length + 1, b.Length + 1];
        for (int i = 0; i <= a.Length; i++)
        {
            for (int j = 0; j <= b.Length; j++)
            {
                cost[i, j] = i == 0 || j == 0
                    ? i + j
                    : Math.Min(Math.Min(cost[i - 1, j], cost[i, j - 1]) + 1, cost[i - 1, j - 1] + (a[i - 1] == b[j - 1] ? 0 : 1));
                if (i > 1 && j > 1 && a[i - 1] == b[j - 2] && a[i - 2] == b[j - 1])
                {
                    cost[i, j] = Math.Min(cost[i, j], cost[i - 2, j - 2] + 1);
                }
            }
        }

        return cost[a.Length, b.Length];
    }

    /// <summary>The candidate most like a "section.key". The key counts for more than the section, which is easily got wrong.</summary>
    public static string NearestKey(string key, IEnumerable<string> candidates) => candidates.MinBy(candidate =>
    {
        (string[] given, string[] known) = (key.Split('.'), candidate.Split('.'));
        double misspelt = Distance(given[^1], known[^1]) / (double)Math.Max(given[^1].Length, known[^1].Length);
        return misspelt + (given[0] == known[0] ? 0 : 0.1);
    })!;

    private static string Letters(string name) => string.Concat(name.Where(char.IsLetterOrDigit).Take(100)).ToLowerInvariant();
}
