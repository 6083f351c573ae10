using LatticeWV.Analysis;

namespace LatticeWV.Validation;

/// <summary>What has been checked, and what has failed. A miss is pardoned only if it is listed by name and its run said so itself.</summary>
/// <param name="expected">The names of the checks that may miss, each with its reason.</param>
internal sealed class Ledger(IReadOnlyDictionary<string, string> expected)
{
    public const double LargestPull = 4;

    private readonly List<string> _failures = [], _notes = [];
    private readonly Lock _lock = new();

    public int Checks { get; private set; }

    public IReadOnlyList<string> Failures => _failures;

    /// <summary>How the listed checks went.</summary>
    public IReadOnlyList<string> Notes => _notes;

    public static bool HasEstimates(Verdict verdict) => verdict is not (Verdict.Meaningless or Verdict.NoEstimates);

    /// <summary>An estimate must exist, and agree with the true value.</summary>
    public void Judge(string name, double pull, Verdict verdict)
    {
        string? miss = !HasEstimates(verdict) || double.IsNaN(pull) ? "has no estimate"
            : Math.Abs(pull) < LargestPull ? null
            : $"misses by {pull:F1} errors";
        Record(name, miss, isSilent: verdict == Verdict.Ok);
    }

    /// <summary>Where a method may fail, its value must agree or its run must warn.</summary>
    public void Tolerate(string name, double pull, Verdict verdict) =>
        Require(name, Math.Abs(pull) < LargestPull || verdict != Verdict.Ok, "is wrong with no warning");

    /// <param name="otherwise">What is wrong if it does not hold, reading on from the name.</param>
    public void Require(string name, bool holds, string otherwise) => Record(name, holds ? null : otherwise, isSilent: false);

    private void Record(string name, string? miss, bool isSilent)
    {
        lock (_lock)
        {
            Checks++;
            if (expected.TryGetValue(name, out string? reason) && (miss is null || !isSilent))
            {
                _notes.Add(miss is null ? $"{name} is listed as a miss, but has passed" : $"{name} {miss}, as expected: {reason}");
            }
            else if (miss is not null)
            {
                _failures.Add($"{name} {miss}{(isSilent ? ", with no warning" : "")}");
            }
        }
    }
}
