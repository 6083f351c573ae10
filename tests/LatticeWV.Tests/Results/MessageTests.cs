using LatticeWV.Runs.Storage;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Results;

/// <summary>Odd input gets an error that is short, and names the place.</summary>
[Parallelizable]
internal sealed class MessageTests
{
    [TestCase("LONG = 1")]
    [TestCase("seed = \"LONG\"")]
    [TestCase("[LONG]\nkey = 1")]
    public void Long_text_of_an_input_is_not_echoed_whole(string line)
    {
        using var folder = new TempFolder();
        string input = folder.Write("long.toml", $"{Workbench.Thimble}\n{line.Replace("LONG", new string('k', 100_000))}\n");

        (int exitCode, _, string error) = Invoke("run", input, "--dry-run");

        Assert.That(exitCode, Is.EqualTo(2));
        Assert.That(error, Has.Length.LessThan(5000).And.Contains("long.toml"));
    }

    [TestCase("\"components\": 1", "\"components\": -1")]
    [TestCase("[4]", "[0]")]
    [TestCase("null", "-1")]
    [TestCase("\"b\"", "\"a\"")]
    public void A_description_that_fits_no_model_is_called_damaged(string sound, string damaged)
    {
        const string Description = """
            {
              "extents": [4], "components": 1, "is_entire": true,
              "observables": [{ "name": "a", "is_real": true, "separation": null }, { "name": "b", "is_real": true, "separation": 0 }]
            }
            """;
        using var folder = new TempFolder();
        var run = new RunFolder(folder.Root);
        File.WriteAllText(run.Model, Description);
        Assert.That(StoredModel.Read(run).Observables, Has.Count.EqualTo(2));

        File.WriteAllText(run.Model, Description.Replace(sound, damaged));

        Assert.That(() => StoredModel.Read(run), Throws.TypeOf<BadInputException>().With.Message.Contains("model.json is damaged"));
    }
}
