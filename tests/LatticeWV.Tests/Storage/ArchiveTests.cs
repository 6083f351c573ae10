using System.Text;
using System.Text.RegularExpressions;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.ComplexScalar;
using LatticeWV.Models.Gauge;
using LatticeWV.Runs.Storage;
using LatticeWV.Sampling;
using LatticeWV.Tests.Execution;
using LatticeWV.Tests.Processes;
using static LatticeWV.Tests.Results.SyntheticFolder;

namespace LatticeWV.Tests.Storage;

/// <summary>Against the files that archives.py writes and reads by the formats' specifications.</summary>
[Parallelizable]
internal sealed class ArchiveTests : IDisposable
{
    private static readonly string[] Sound = ["double", "little", "single", "single-little", "ildg-double", "ildg-single", "plain-single"];
    private static readonly Model Gauge = new WilsonGaugeModel(3, [4, 2, 3, 5], 5);

    private TempFolder _folder;
    private double _plaquette;

    [OneTimeSetUp]
    public void WriteFiles()
    {
        _folder = new TempFolder();
        _plaquette = Script("write")[0];
    }

    public void Dispose() => _folder.Dispose();

    [Test]
    public void Every_kind_of_file_gives_the_links_in_our_layout()
    {
        string[] made = [.. Sound.Select(name => Convert(name, $"{name}.h5"))];
        Assert.Multiple(() =>
        {
            foreach ((string name, double distance) in Sound.Zip(Script(["read", .. made])))
            {
                Assert.That(distance, Is.LessThan(name.Contains("single") ? 2e-7 : 1e-14), name);
            }
        });
    }

    [Test]
    public void What_we_write_follows_the_specifications()
    {
        string ours = Convert("double", "ours.h5");
        string[] made =
        [
            Convert(ours, "64.nersc"), Convert(ours, "64.lime"), Convert("64.lime", "back.h5"),
            Convert(ours, "32.nersc", "--precision", "single", "--two-rows"), Convert(ours, "32.lime", "--precision", "single"),
        ];
        double[] distances = Script(["read", .. made]);
        Assert.That(distances[..3], Is.All.Zero);
        Assert.That(distances[3..], Is.All.InRange(1e-9, 1e-7));
    }

    [TestCaseSource(nameof(Sound))]
    public void A_chain_starts_at_the_files_plaquette_and_in_the_group(string name)
    {
        ChainState chain = Start(Gauge, name);
        var observables = new Complex[Gauge.Observables.Count];
        Gauge.Bind(chain.X.Lattice).Observe(chain.X, observables);
        Assert.That(observables[0].Real, Is.EqualTo(_plaquette).Within(1e-7));
        Assert.That(observables[0].Imaginary, Is.Zero.Within(1e-14));
    }

    [Test]
    public void A_worker_reads_its_own_box_of_an_archive()
    {
        var box = new Box([1, 1, 1, 2], [2, 1, 2, 3]);
        Complex[] Read(string name) => ForeignConfiguration.Use(_folder[name], file => file.X.Read(box));
        Assert.That(Read("ildg-single"), Is.EqualTo(Read("plain-single")));
    }

    [Test]
    public void A_run_starts_from_a_plain_file_on_any_layout()
    {
        Assert.That(Start(new ComplexScalarModel([4, 3], 1, 1, 0.5), "scalar").X.Gather(), Is.EqualTo(
            Enumerable.Range(0, 24).Select(i => new Complex(i / 50.0, 0))));

        using var bench = new Workbench(Workbench.Thimble);
        string[] sets = [$"run.start_from={_folder["scalar"]}", "sampler.constraint_tolerance=1e-11"];
        bench.RunHere("alone", sets);
        bench.Run("shared", [.. sets, "--threads 2", "parallel.grid=[2,1]"]).Succeeded();
        Assert.That(bench.Numbers("shared"), Is.EqualTo(bench.Numbers("alone")).Within(1e-7));
    }

    [TestCase("not-unitary", "a link that is not in SU(3)")]
    [TestCase("no-x", "no dataset /x")]
    [TestCase("scalar", "shape [2, 4, 3], but this model's is [36, 4, 2, 3, 5]")]
    [TestCase("nowhere", "does not exist")]
    public void A_start_that_does_not_fit_is_refused(string name, string cause) =>
        Assert.That(() => Start(Gauge, name), Throws.TypeOf<BadInputException>().With.Message.Contains(cause));

    [Test]
    public void A_start_must_be_finite() => Assert.That(
        () => Start(new ComplexScalarModel([4, 3], 1, 1, 0.5), "not-finite"), Throws.Exception.With.Message.Contains("not finite"));

    [TestCase("double", "DIMENSION_1 = 2", "DIMENSION_1 = 2000000000", "is cut short")]
    [TestCase("double", "DIMENSION_1 = 2\nDIMENSION_2 = 3", "DIMENSION_1 = 3\nDIMENSION_2 = 2", "states the plaquette")]
    [TestCase("double", "DIMENSION_4 = 4", "DIMENSION_4 = -4", "no valid DIMENSION_4")]
    [TestCase("double", "LINK_TRACE = 0", "LINK_TRACE = 1", "states the link trace")]
    [TestCase("double", "SU3", "SU2", "has the DATATYPE")]
    [TestCase("double", "END_HEADER", "", "has no END_HEADER")]
    [TestCase("double", "BEGIN", "", "is no configuration")]
    [TestCase("double", "(?<=END_HEADER.{1000}).", "x", "checksum")]
    [TestCase("ildg-double", "(?<=binary-data.{1000}).", "x", "checksum")]
    [TestCase("ildg-double", "plaquette = 0", "plaquette = 1", "states the plaquette")]
    [TestCase("ildg-double", "<lt> 4 <", "<lt>999<", "bytes of links")]
    [TestCase("ildg-double", "su3gauge", "su2gauge", "holds the field")]
    [TestCase("ildg-double", "ildg-format", "some-format", "no record ildg-format")]
    public void A_changed_file_is_refused(string name, string pattern, string replacement, string cause)
    {
        string text = File.ReadAllText(_folder[name], Encoding.Latin1);
        string changed = new Regex(pattern, RegexOptions.Singleline).Replace(text, replacement, count: 1);
        Assert.That(Refusal(Encoding.Latin1.GetBytes(changed)), Does.Contain(cause));
    }

    [Test]
    public void A_cut_file_is_refused([Values("single", "ildg-single", "plain-single")] string name)
    {
        byte[] whole = File.ReadAllBytes(_folder[name]);
        foreach (int length in (int[])[0, 3, 20, 150, 700, whole.Length / 2])
        {
            Assert.That(Refusal(whole[..length]), Does.Match("cut short|damaged"), $"{length} bytes");
        }
    }

    [TestCase("double", "must end in")]
    [TestCase("links.h5 --precision single", "double precision only")]
    [TestCase("links.lime --two-rows", "all three rows")]
    [TestCase("kept.nersc", "exists already")]
    public void A_bad_destination_is_refused(string arguments, string cause)
    {
        _folder.Write("kept.nersc", "kept");
        string[] words = arguments.Split(' ');
        (int exitCode, _, string error) = Invoke(["convert", _folder["single"], _folder[words[0]], .. words[1..]]);
        Assert.That((exitCode, File.ReadAllText(_folder["kept.nersc"])), Is.EqualTo((2, "kept")));
        Assert.That(error, Does.Contain(cause));
    }

    private ChainState Start(Model model, string name)
    {
        var chain = new ChainState(0, model.CreateLattice());
        Configurations.StartFrom(_folder[name], chain, model);
        return chain;
    }

    private string Refusal(byte[] contents)
    {
        File.WriteAllBytes(_folder["bad"], contents);
        (int exitCode, _, string error) = Invoke("convert", _folder["bad"], _folder["never.h5"]);
        Assert.That(exitCode, Is.EqualTo(2), error);
        Assert.That(Directory.GetFiles(_folder.Root, "never*"), Is.Empty);
        return error;
    }

    private string Convert(string from, string to, params string[] options)
    {
        (int exitCode, _, string error) = Invoke(["convert", _folder[from], _folder[to], .. options]);
        Assert.That(exitCode, Is.Zero, error);
        return to;
    }

    private double[] Script(params string[] arguments) =>
    [
        .. Launch.Alone.In(_folder.Root)
            .RunProgram("/usr/bin/python3", [Checkout.PathOf("tests/LatticeWV.Tests/Storage/archives.py"), .. arguments])
            .Succeeded().Output.Split(' ').Select(double.Parse),
    ];
}
