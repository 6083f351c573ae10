namespace LatticeWV.Runs.Input;

/// <summary>A key that an input may have.</summary>
/// <param name="Example">A value in TOML, for `init`.</param>
internal sealed record Key(string Section, string Name, ValueKind Kind, string Example = "", string Help = "")
{
    public string FullName => $"{Section}.{Name}";
}
