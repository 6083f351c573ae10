using System.Collections.Concurrent;
using System.Reflection;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Input;

/// <summary>Gives the <see cref="ModelSource"/> at a path, or a <see cref="BadValue"/>.</summary>
internal delegate object SourceLoader(string path);

/// <summary>A user's C# file as it was when it was compiled, and the assembly made from it.</summary>
internal sealed record ModelSource(string Path, string Text, Assembly Assembly, IReadOnlyList<string> Warnings)
{
    // A scan reads its input once for each point.
    private static readonly ConcurrentDictionary<(string Path, string Text), CompiledCode> Compiled = [];
    private static readonly ConcurrentDictionary<(string Path, string Text), ModelSource> Loaded = [];

    /// <summary>A loader that is collective over the ranks. Only the first reads and compiles the file.</summary>
    public static SourceLoader LoaderFor(ICommunicator ranks) => path =>
    {
        CompiledCode code = ranks.FromFirst(() => Compile(path));
        return code.Errors is { } errors
            ? new BadValue(errors)
            : Loaded.GetOrAdd((path, code.Text), _ => new(path, code.Text, Assembly.Load(code.Image, code.Symbols), code.Warnings));
    };

    /// <summary>A guess that needs no compiler, for choices that affect the speed alone.</summary>
    /// <exception cref="BadInputException">The file cannot be read.</exception>
    public static bool LooksLocal(string path) =>
        Read(path) is var text && !text.Contains(nameof(AutoDiffModel)) && !text.Contains(nameof(KernelModel));

    private static string Read(string path) => InputText.Read(path, what: "source file");

    private static CompiledCode Compile(string path)
    {
        try
        {
            return Compiled.GetOrAdd(
                (path, Read(path)),
                file => OpenSsl.Lack is { } lack ? CompiledCode.Failed(lack) : ModelCompiler.Compile(file.Path, file.Text));
        }
        catch (BadInputException unreadable)
        {
            return CompiledCode.Failed(unreadable.Message);
        }
    }
}
