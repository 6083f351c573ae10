using System.Text.Json;
using LatticeWV.Runs.Input;
using LatticeWV.Tests.Processes;
using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;

namespace LatticeWV.Tests.Input;

/// <summary>Models that were compiled against release 1.0.0 run without a rebuild.</summary>
[Parallelizable]
internal sealed class ReleasedAssemblyTests : IDisposable
{
    private const string Usings = "global using System; global using System.Collections.Generic; global using System.Numerics;";

    private readonly TempFolder _folder = new();

    [OneTimeSetUp]
    public void CompileAgainstTheRelease()
    {
        MetadataReference[] dotnet = [.. ModelCompiler.References().Where(one => Path.GetFileName(one.Display) != "LatticeWV.dll")];
        MetadataReference release = MetadataReference.CreateFromImage(Compile("LatticeWV", "Library.cs", dotnet));
        File.WriteAllBytes(_folder["Old.dll"], Compile("Old", "Models.cs", [.. dotnet, release]));
        File.WriteAllText(_folder["input.toml"], "[model]\nassembly = 'Old.dll'\nsource = 0.7\n[run]\nchains = 1\ntrajectories = 1000\n");
    }

    public void Dispose() => _folder.Dispose();

    [Test]
    public void It_runs_and_its_folder_is_analysed_with_neither_assembly_nor_description([Values("Taped", "ByHand")] string name)
    {
        Launch.Alone.Run("run", _folder["input.toml"], "--output", _folder[name], "--set", $"model.name={name}").Succeeded();
        string input = File.ReadAllText(_folder[$"{name}/input.toml"]);
        File.WriteAllText(_folder[$"{name}/input.toml"], input.Replace(_folder.Root, "/gone"));
        File.Delete(_folder[$"{name}/model.json"]);

        JsonElement x = Observables(Launch.Alone.Run("analyze", _folder[name], "--json").Succeeded().Output).GetProperty("x");

        double error = x.GetProperty("im_error").GetDouble();
        Assert.That(x.GetProperty("im").GetDouble(), Is.EqualTo(0.7).Within(4 * error));
        Assert.That(error, Is.LessThan(0.1));
        Assert.That(x.GetRawText(), Is.EqualTo(Observables(File.ReadAllText(_folder[$"{name}/summary.json"])).GetProperty("x").GetRawText()));
    }

    private static JsonElement Observables(string summary) => JsonElement.Parse(summary).GetProperty("observables");

    private static byte[] Compile(string name, string file, MetadataReference[] references)
    {
        string[] texts = [Usings, File.ReadAllText(Checkout.PathOf($"tests/formats/1-assembly/{file}"))];
        var options = new CSharpCompilationOptions(OutputKind.DynamicallyLinkedLibrary);
        using var image = new MemoryStream();
        var result = CSharpCompilation.Create(name, texts.Select(text => CSharpSyntaxTree.ParseText(text)), references, options).Emit(image);
        Assert.That(result.Success, string.Join('\n', result.Diagnostics));
        return image.ToArray();
    }
}
