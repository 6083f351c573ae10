namespace LatticeWV;

/// <summary>A run cannot go on, for a reason that the message explains to the user; the program exits 1.</summary>
internal sealed class RunFailedException(string message, Exception? cause = null) : Exception(message, cause);
