using System.Runtime.Intrinsics;
using LatticeWV.Driver;
using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Input;
using LatticeWV.Runs.Storage;

namespace LatticeWV.Runs.Execution;

/// <summary>
/// How many bits a SIMD vector should have. .NET settles that as it starts, at no more than 256 unless <see cref="Variable"/> says so.
/// So each rank chooses alone, before MPI, and starts again if need be. Null stands for .NET's own width.
/// </summary>
internal static class VectorWidth
{
    public const string Variable = "DOTNET_MaxVectorTBitWidth";

    private const int Wide = 512, WideLanes = Wide / 64;

    public static int Bits => 8 * Vector<byte>.Count;

    /// <summary>Whether the user, or the program before it started again, has asked for a width.</summary>
    public static bool IsSet => Environment.GetEnvironmentVariable(Variable) is { Length: > 0 };

    /// <summary>The width for lattices that gain. The ranks must agree, and other nodes may have other processors.</summary>
    public static int? Widest => Vector512.IsHardwareAccelerated && Launcher.OfThisProcess is null or { IsOnOneNode: true } ? Wide : null;

    /// <summary>The given width, or else that of the run so far, or else the fastest. A fault in the input is left for the run.</summary>
    /// <param name="points">For each run, the keys that override the file.</param>
    /// <param name="begun">A folder in which one of the runs has begun, if there is one.</param>
    /// <param name="workers">The most that may share a lattice.</param>
    public static int? Choose(string file, IReadOnlyList<string[]> points, RunFolder? begun, int workers)
    {
        try
        {
            // What is read from a pipe would be gone.
            if (new FileInfo(Resolved(file)) is not { Exists: true, Length: > 0 })
            {
                return begun is null ? null : Recorded(InputFile.Peek(begun.Input, []));
            }

            return Recorded(InputFile.Peek(file, points[0])) is { } given ? given
                : begun is not null ? Recorded(InputFile.Peek(begun.Input, []))
                : Widest is not null && AllGain(file, points, workers) ? Wide
                : null;
        }
        catch (Exception fault) when (fault is BadInputException or IOException or UnauthorizedAccessException or ArgumentException)
        {
            return null;
        }
    }

    /// <summary>Whether the lanes hold whole rows. If not, a sweep must first copy neighbours into place, which costs more.</summary>
    public static bool SuitsWideVectors(int[] extents, int[] grid) =>
        extents.Length > 1 && grid.Length == extents.Length && extents[1] % (WideLanes * grid[1]) == 0;

    /// <summary>Collective. Halos travel as they lie in memory.</summary>
    /// <exception cref="BadInputException">The ranks differ in their widths.</exception>
    public static void RequireSame(ICommunicator ranks)
    {
        (double least, double most) = (-ranks.Max(-Bits), ranks.Max(Bits));
        if (least != most)
        {
            throw new BadInputException(
                $"Some ranks have vectors of {least} bits and others of {most}, so they cannot share a lattice.\n"
                + $"  Set parallel.vector_bits = {least}, or {Variable}={least} on all of them.");
        }
    }

    private static string Resolved(string file) => File.ResolveLinkTarget(file, returnFinalTarget: true)?.FullName ?? file;

    private static int? Recorded(Func<Key, object?> values) => (int?)values(SettingKeys.VectorBits);

    private static bool AllGain(string file, IReadOnlyList<string[]> points, int workers) =>
        points.All(sets => HasSuitableShape(InputFile.Peek(file, sets), workers)) && IsLocal(file, points[0]);

    // MPI has not started, so every rank would have to compile a source.
    private static bool IsLocal(string file, string[] sets) => InputFile.Peek(file, sets)(ModelReader.SourceKey) is string source
        ? ModelSource.LooksLocal(source)
        : InputFile.Read(file, sets) is var input && MethodCatalogue.CanDecompose(input.Model, input.Sampler);

    private static bool HasSuitableShape(Func<Key, object?> values, int workers)
    {
        if (values(new Key("model", "extents", ValueKinds.ListOf<int>(ValueKinds.Whole<int>(1)))) is not int[] { Length: <= 4 } extents)
        {
            return false;
        }

        int chains = (int?)values(SettingKeys.Run.Single(key => key.Name == "chains")) ?? 1;
        int[]? grid = (int[]?)values(SettingKeys.Grid) ?? Decomposition.ChooseGrid(extents, Math.Max(1, workers / chains));
        return grid is not null && SuitsWideVectors(extents, grid);
    }
}
