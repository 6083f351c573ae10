using System.Globalization;
using System.Text;
using LatticeWV.Runs.Input;

namespace LatticeWV.Tests.Input;

/// <summary>An input means the same however people type and save it.</summary>
[Parallelizable]
internal sealed class SavedInputTests
{
    private const string Plain = """
        [model]
        name = "complex-scalar"
        extents = [8, 8]
        mass = 0.1
        lambda = 1.0
        mu = 0.8

        [sampler]
        method = "wv-hmc"
        flow_time = [0.0, 0.12]

        [run]
        trajectories = 2000
        wall_time = "90m"

        """;

    private static readonly string Expected = InputFile.Write(InputFile.Parse(Plain));

    private DirectoryInfo _folder;

    private static IEnumerable<TestCaseData> Encodings()
    {
        string text = "# Größe à la carte\n" + Plain;
        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.UTF32])
        {
            byte[] marked = [.. encoding.Preamble, .. encoding.GetBytes(text)];
            yield return new TestCaseData(marked).SetArgDisplayNames($"{encoding.WebName} with a mark");
        }

        foreach (Encoding encoding in (Encoding[])[Encoding.UTF8, Encoding.Unicode, Encoding.BigEndianUnicode, Encoding.Latin1])
        {
            yield return new TestCaseData(encoding.GetBytes(text)).SetArgDisplayNames(encoding.WebName);
        }
    }

    [SetUp]
    public void MakeFolder() => _folder = Directory.CreateTempSubdirectory("mes données ");

    [TearDown]
    public void RemoveFolder() => _folder.Delete(recursive: true);

    [TestCaseSource(nameof(Encodings))]
    public void Any_encoding_reads_alike(byte[] bytes) => Assert.That(InputFile.Write(InputFile.Read(Save(bytes))), Is.EqualTo(Expected));

    [TestCase("\n", "\r\n")]
    [TestCase("\n", "\r")]
    [TestCase("\n", " \t# note\n\t")]
    [TestCase(" = ", "=")]
    [TestCase("\"", "'")]
    [TestCase("1.0", "1")]
    [TestCase("1.0", "1.000")]
    [TestCase("0.8", "8E-1")]
    [TestCase("0.8", "\"0.8\"")]
    [TestCase("2000", "2e3")]
    [TestCase("2000", "2_000")]
    [TestCase("[8, 8]", "[\n  8.0,\n  8,\n]")]
    [TestCase("[0.0,", "[-0.0,")]
    [TestCase("wv-hmc", "WV-HMC")]
    [TestCase("wv-hmc", "wv_hmc")]
    [TestCase("complex-scalar", "Complex Scalar")]
    [TestCase("90m", "1.5h")]
    [TestCase("90m", "1h 30min")]
    [TestCase("90m", "0-01:30")]
    [TestCase("\"90m\"", "01:30:00")]
    public void Any_spelling_reads_alike(string plain, string typed) =>
        Assert.That(InputFile.Write(InputFile.Parse(Plain.Replace(plain, typed))), Is.EqualTo(Expected));

    [Test]
    public void A_locale_with_decimal_commas_changes_nothing()
    {
        var commas = (CultureInfo)CultureInfo.InvariantCulture.Clone();
        commas.NumberFormat = new NumberFormatInfo { NumberDecimalSeparator = ",", NumberGroupSeparator = ".", NegativeSign = "\u2212" };
        CultureInfo before = CultureInfo.CurrentCulture;
        CultureInfo.CurrentCulture = commas;
        try
        {
            RunInput input = InputFile.Parse(Plain, sets: ["model.mu=-.8", "run.wall_time=1.5h"]);
            Assert.That(InputFile.Write(input), Is.EqualTo(Expected.Replace("0.8", "-0.8")));
        }
        finally
        {
            CultureInfo.CurrentCulture = before;
        }
    }

    [Test]
    public void A_path_starts_beside_the_input()
    {
        RunInput input = InputFile.Read(Save(Encoding.UTF8.GetBytes(Plain + "start_from = 'été 1.h5'")));

        Assert.That(input.Run.StartFrom, Is.EqualTo(Path.Join(_folder.FullName, "été 1.h5")));
        Assert.That(InputFile.Parse(InputFile.Write(input)).Run, Is.EqualTo(input.Run));
    }

    [Test]
    public void Files_that_are_no_inputs_are_refused()
    {
        Assert.That(Refusal(_folder.FullName), Does.Contain("folder"));
        Assert.That(Refusal(Path.Join(_folder.FullName, "absent.toml")), Does.Contain("no such input file"));
        Assert.That(Refusal(Save([])), Does.Contain("model.name: is missing"));
        Assert.That(Refusal(Save([0x89, 0x48, 0x44, 0x46, 0, 0, 1])), Does.Contain("binary"));
        Assert.That(Refusal(Save(Encoding.UTF8.GetBytes(Plain + new string('\n', 2 << 20)))), Does.Contain("too large"));
        string table = string.Concat(Enumerable.Repeat("1,2,3\n", 100_000));
        Assert.That(Refusal(Save(Encoding.UTF8.GetBytes(table))), Does.Contain("does not look like a TOML file"));
        Assert.That(Refusal(Save(Encoding.UTF8.GetBytes("a = " + new string('[', 100_000)))), Does.Contain("TOML"));
        Assert.That(Refusal(Save(Encoding.Latin1.GetBytes(Plain + "start_from = 'été.h5'"))), Does.Contain("save the file as UTF-8"));

        static string Refusal(string path) => Assert.Throws<BadInputException>(() => InputFile.Read(path)).Message;
    }

    private string Save(byte[] bytes)
    {
        string path = Path.Join(_folder.FullName, "entrée 1.toml");
        File.WriteAllBytes(path, bytes);
        return path;
    }
}
