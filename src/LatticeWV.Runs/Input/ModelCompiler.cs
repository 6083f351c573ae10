using System.Globalization;
using System.Text;
using LatticeWV.Models;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.Emit;

namespace LatticeWV.Runs.Input;

/// <summary>What the compiler made of a file: an assembly with its line numbers, or else errors.</summary>
internal sealed record CompiledCode(string Text, byte[] Image, byte[] Symbols, string? Errors)
{
    /// <summary>About code that may not mean what its author thinks.</summary>
    public string[] Warnings { get; init; } = [];

    public static CompiledCode Failed(string errors) => new("", [], [], errors);
}

/// <summary>Compiles one C# file against the libraries that this program runs on, so that no SDK is needed.</summary>
internal static class ModelCompiler
{
    private const int MostErrorsShown = 20;

    // Those of a project with implicit usings, and the two that every model has.
    private static readonly string[] Usings =
    [
        "System", "System.Collections.Generic", "System.IO", "System.Linq", "System.Threading", "System.Threading.Tasks",
        "System.Numerics", "LatticeWV.Models",
    ];

    private static readonly CSharpCompilationOptions Options = new(
        OutputKind.DynamicallyLinkedLibrary,
        optimizationLevel: OptimizationLevel.Release,
        allowUnsafe: true,
        deterministic: true,
        nullableContextOptions: NullableContextOptions.Annotations);

    public static CompiledCode Compile(string path, string text)
    {
        string prelude = string.Concat(Usings.Select(name => $"global using {name};"));
        SyntaxTree usings = CSharpSyntaxTree.ParseText(prelude, encoding: Encoding.UTF8);
        SyntaxTree file = CSharpSyntaxTree.ParseText(text, path: path, encoding: Encoding.UTF8);
        var asWritten = CSharpCompilation.Create("UserModel", [usings, file], References(), Options);

        // Errors are shown in the code as it was written.
        CompiledCode? guarded =
            StackGuards.AddTo(file) is { } changed ? Emit(asWritten.ReplaceSyntaxTree(file, changed), path, text) : null;
        CompiledCode code = guarded is { Errors: null } ? guarded : Emit(asWritten, path, text);
        return code.Errors is null ? code with { Warnings = IntegerTraps.In(asWritten.GetSemanticModel(file)) } : code;
    }

    /// <summary>.NET itself, LatticeWV, and Math.NET Numerics, on which that depends.</summary>
    public static IEnumerable<MetadataReference> References() =>
        from path in ((string)AppContext.GetData("TRUSTED_PLATFORM_ASSEMBLIES")!).Split(Path.PathSeparator)
        let name = Path.GetFileNameWithoutExtension(path)
        where name.Split('.')[0] is "System" or "netstandard" or "MathNet" || name == typeof(Model).Assembly.GetName().Name
        select MetadataReference.CreateFromFile(path);

    private static CompiledCode Emit(CSharpCompilation compilation, string path, string text)
    {
        using MemoryStream image = new(), symbols = new();
        EmitResult result = compilation.Emit(image, symbols, options: new(debugInformationFormat: DebugInformationFormat.PortablePdb));
        return result.Success
            ? new CompiledCode(text, image.ToArray(), symbols.ToArray(), Errors: null)
            : CompiledCode.Failed(Explain(path, result));
    }

    private static string Explain(string path, EmitResult result)
    {
        string[] errors =
        [
            .. from error in result.Diagnostics
               where error.Severity == DiagnosticSeverity.Error
               let start = error.Location.GetLineSpan().StartLinePosition
               orderby start
               let place = $"{path}:{start.Line + 1}:{start.Character + 1}"
               select $"  {place}: error {error.Id}: {error.GetMessage(CultureInfo.InvariantCulture)}",
        ];
        string[] rest = errors.Length > MostErrorsShown ? [$"  … and {errors.Length - MostErrorsShown} more"] : [];
        return string.Join('\n', ["does not compile:", .. errors.Take(MostErrorsShown), .. rest]);
    }
}
