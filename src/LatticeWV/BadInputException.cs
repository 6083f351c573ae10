namespace LatticeWV;

/// <summary>The user asked for something that cannot be done. The message names each cause, one a line; the program exits 2.</summary>
internal sealed class BadInputException(string message) : Exception(message);
