namespace LatticeWV.Tests.Processes;

/// <summary>The source tree that the tests were built from.</summary>
public static class Checkout
{
    public static string Root { get; } = Above(AppContext.BaseDirectory);

    public static string PathOf(string relative) => Path.Combine(Root, relative);

    private static string Above(string folder) =>
        File.Exists(Path.Combine(folder, "LatticeWV.sln")) ? folder : Above(Path.GetDirectoryName(folder)!);
}
