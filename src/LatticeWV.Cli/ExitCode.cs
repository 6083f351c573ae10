namespace LatticeWV.Cli;

/// <summary>What the program tells the shell.</summary>
internal static class ExitCode
{
    /// <summary>A clean early stop is a success too.</summary>
    public const int Success = 0;

    public const int Failure = 1;

    public const int BadInput = 2;

    /// <summary><c>check</c> or <c>analyze --strict</c> found a problem.</summary>
    public const int ProblemFound = 3;
}
