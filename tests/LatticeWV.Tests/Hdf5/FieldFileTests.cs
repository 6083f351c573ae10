using LatticeWV.Lattices;
using LatticeWV.Mpi;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Hdf5;

[FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
public sealed class FieldFileTests : IDisposable
{
    private const string Name = "é field.h5";
    private const string Fallback = "so one rank writes each file";

    // Checks the values by h5py and the checksum by its definition, with nothing of ours.
    private const string Check = """
        import sys, h5py, numpy as np
        def mix(z):
            z = (z ^ z >> 30) * 0xBF58476D1CE4E5B9 % 2**64
            z = (z ^ z >> 27) * 0x94D049BB133111EB % 2**64
            return z ^ z >> 31
        def part(name, words):
            key = 0
            for code in name.encode(): key = mix((key + code) % 2**64)
            return sum(mix((mix((key + i) % 2**64) + int(word)) % 2**64) for i, word in enumerate(words))
        def words(value):
            return value.encode() if isinstance(value, str) else np.ascontiguousarray(value).ravel().view(np.uint64)
        with h5py.File(sys.argv[1]) as f:
            count = np.arange(2 * 5 * 4 * 3).reshape(2, 5, 4, 3)
            assert f['x'].dtype == np.float64 and np.array_equal(f['x'], count + 0.5)
            assert f['z'].dtype == np.complex128 and np.array_equal(f['z'], count + 0.5 - 1j * count)
            a = dict(f.attrs)
            assert (a['format_version'], a['trajectory'], a['flow_time'], a['input'], a['empty']) == (1, 100, 0.125, 'μ' * 40000, ''), a
            stored = a.pop('checksum')
            total = part('/', count.shape) + sum(part(k, words(v)) for k, v in a.items()) + sum(part('/' + k, words(f[k][...])) for k in f)
            assert int(stored, 16) == total % 2**64
        """;

    private static readonly int[] Extents = [5, 4, 3];

    private static readonly Dictionary<string, object> Attributes = new()
    {
        ["trajectory"] = 100L,
        ["flow_time"] = 0.125,
        ["input"] = new string('μ', 40000),
        ["empty"] = "",
    };

    private static readonly object[][] Writers =
    [
        [Launch.OpenMpi(2), 1, true], [Launch.Mpich(2), 1, true], [Launch.OpenMpi(3), 2, true],
        [Launch.OpenMpi(3).With(ParallelHdf5.Variable, "none"), 2, false],
        [Launch.Mpich(2).With(ParallelHdf5.Variable, "libhdf5_openmpi.so.103"), 1, false],
    ];

    private readonly TempFolder _folder = new();

    private string Path => _folder[Name];

    public void Dispose() => _folder.Dispose();

    [Test]
    public void Threads_write_what_h5py_and_other_layouts_read([Values(1, 4)] int threads)
    {
        Job.Alone.Run(threads, threads, worker => WritesReadsAndSurvivesFaults(worker.Team, Path));
        Launch.Python(Check, Path);
        Job.Alone.Run(3, 3, worker => ReadsBack(worker.Team, Path));
    }

    [TestCaseSource(nameof(Writers))]
    public void Ranks_write_what_h5py_and_one_process_read(Launch launch, int threads, bool parallel)
    {
        Outcome outcome = launch.OnRanks(WritesReadsAndSurvivesFaults, Path, threads).Succeeded();
        Assert.That(outcome.Error.Split(Fallback), Has.Length.EqualTo(parallel ? 1 : 2), outcome.Error);
        Launch.Python(Check, Path);
        ReadsBack(SoloCommunicator.Instance, Path);
    }

    [TestCase("mpich", 0)]
    [TestCase("openmpi", 250)]
    public void A_path_that_MPI_IO_cannot_take_is_written_by_one_rank(string mpi, int length)
    {
        string folder = Directory.CreateDirectory(_folder[length == 0 ? "run-12:30" : new string('x', length)]).FullName;
        Launch launch = mpi == "mpich" ? Launch.Mpich(2) : Launch.OpenMpi(2);

        Assert.That(launch.OnRanks(WritesReadsAndSurvivesFaults, $"{folder}/{Name}").Succeeded().Error, Does.Contain(Fallback));
    }

    [Test]
    public void If_a_rank_fails_to_sync_its_part_one_rank_writes_the_file([Values("mpich", "openmpi")] string mpi)
    {
        // Under MPICH rank 0 writes for its whole node. Its first sync is of the file's layout.
        const string OnlyRankOne = """[ $PMIX_RANK = 1 ] || while [ "$1" != -- ]; do shift; done; exec env "$@" """;
        Launch launch = mpi == "mpich"
            ? Launch.Mpich(2).Failing("fsync", "error=EIO:when=2")
            : Launch.OpenMpi(2).InShell(OnlyRankOne).Failing("fsync", "error=EIO", "--");

        Assert.That(launch.OnRanks(WritesReadsAndSurvivesFaults, Path).Succeeded().Error, Does.Contain("Parallel HDF5 failed"));
    }

    [Test]
    public void A_large_file_is_inspected_in_pieces()
    {
        Write(LatticeOf([301, 500], SoloCommunicator.Instance), Path, []);
        Assert.That(FieldFile.Inspect(Path).Shape, Is.EqualTo(new[] { 2, 301, 500 }));
    }

    [Test]
    public void Ranks_write_a_large_file_in_pieces([Values] bool parallel)
    {
        Launch launch = parallel ? Launch.OpenMpi(3) : Launch.OpenMpi(3).With(ParallelHdf5.Variable, "none");
        Assert.That(launch.OnRanks(WritesInPieces, Path, 2).Succeeded().Error.Contains(Fallback), Is.EqualTo(!parallel));
    }

    [Test]
    public void Writing_makes_no_copy_of_the_fields()
    {
        NamedField[] fields = [new("z", LatticeOf([1000, 1000], SoloCommunicator.Instance).NewField(), IsComplex: true)];
        long before = GC.GetAllocatedBytesForCurrentThread();
        FieldFile.Write(Path, fields, Attributes, Console.Error.WriteLine);
        Assert.That(GC.GetAllocatedBytesForCurrentThread() - before, Is.LessThan(fields[0].Field.Lattice.FieldBytes / 2));
    }

    [Test]
    public void No_changed_byte_or_lost_end_alters_what_is_read()
    {
        Lattice lattice = LatticeOf([2], SoloCommunicator.Instance);
        Write(lattice, Path, new() { ["state"] = "{}", ["flow_time"] = 0.5 });
        byte[] whole = File.ReadAllBytes(Path);
        Dictionary<string, object> attributes = new(FieldFile.Inspect(Path).Attributes);
        int caught = 0;
        bool IsNearContent(int place) =>
            whole.AsSpan(Math.Max(0, place - 16)..Math.Min(whole.Length, place + 16)).ContainsAnyExcept((byte)0);

        foreach (int place in Enumerable.Range(0, whole.Length).Where(IsNearContent))
        {
            foreach (byte[] bytes in (byte[][])[[.. whole[..place], (byte)~whole[place], .. whole[(place + 1)..]], whole[..place]])
            {
                File.WriteAllBytes(Path, bytes);
                try
                {
                    FileContents contents = FieldFile.Read(Path, lattice);
                    Assert.That(contents.Header.Attributes, Is.EquivalentTo(attributes));
                    HoldsTheFields(contents, lattice);
                }
                catch (DamagedFileException)
                {
                    caught++;
                }
            }
        }

        Assert.That(caught, Is.GreaterThan(500));
    }

    [Test]
    public void A_later_format_and_another_lattice_are_refused_and_not_called_damaged()
    {
        Write(LatticeOf(Extents, SoloCommunicator.Instance), Path, []);
        Lattice other = LatticeOf([4, 5, 3], SoloCommunicator.Instance);
        Assert.That(() => FieldFile.Read(Path, other), Throws.TypeOf<BadInputException>().With.Message.Contains("[2, 5, 4, 3]"));
        Launch.Python("import sys, h5py\nwith h5py.File(sys.argv[1], 'r+') as f: f.attrs['format_version'] = 4", Path);
        Assert.That(() => FieldFile.Inspect(Path), Throws.TypeOf<BadInputException>().With.Message.Contains("format 4"));
    }

    private static void WritesReadsAndSurvivesFaults(ICommunicator workers, string path)
    {
        Lattice lattice = LatticeOf(Extents, workers);
        Write(lattice, path, []);
        Write(lattice, path, Attributes);

        Assert.That(() => Write(lattice, path + "/below", []), Throws.TypeOf<RunFailedException>());
        Assert.That(() => FieldFile.Read(path + ".absent", lattice), Throws.TypeOf<DamagedFileException>());
        Assert.That(Directory.GetFiles(System.IO.Path.GetDirectoryName(path)!), Is.EqualTo(new[] { path }));
        ReadsBack(workers, path);
    }

    private static void WritesInPieces(ICommunicator workers, string path)
    {
        Lattice lattice = LatticeOf([1201, 701], workers);
        Field written = lattice.NewField(), read = lattice.NewField();
        new RandomStream(1, 0, 0).FillGaussian(written);
        FieldFile.Write(path, [new("x", written), new("z", written, IsComplex: true)], Attributes, Console.Error.WriteLine);

        FileContents contents = FieldFile.Read(path, lattice);
        contents.CopyTo("z", read);
        Assert.That(new Share(contents.Header, lattice.Decomposition, workers.Rank).Blanks().Count(), Is.EqualTo(2));
        Assert.That(Values(read).SequenceEqual(Values(written)) && read.Norm() > 0);
    }

    private static void ReadsBack(ICommunicator workers, string path)
    {
        Lattice lattice = LatticeOf(Extents, workers);
        FileContents contents = FieldFile.Read(path, lattice);
        Assert.That(contents.Header.Attributes, Is.SupersetOf(Attributes));
        HoldsTheFields(contents, lattice);
    }

    private static void HoldsTheFields(FileContents contents, Lattice lattice)
    {
        Field x = lattice.NewField(), z = lattice.NewField();
        contents.CopyTo("x", x);
        contents.CopyTo("z", z);
        Assert.That(Values(z), Is.EqualTo(Values(Counting(lattice))));
        Assert.That(Values(x), Is.EqualTo(Values(z).Select(value => new Complex(value.Real, 0))));
    }

    private static Lattice LatticeOf(int[] extents, ICommunicator workers) =>
        new(new Decomposition(extents, Decomposition.ChooseGrid(extents, workers.Size)!), 2, workers, hasNeighbours: false);

    private static void Write(Lattice lattice, string path, Dictionary<string, object> attributes)
    {
        NamedField[] fields = [new("x", Counting(lattice)), new("z", Counting(lattice), IsComplex: true)];
        FieldFile.Write(path, fields, attributes, Console.Error.WriteLine);
    }

    private static Field Counting(Lattice lattice)
    {
        Field field = lattice.NewField();
        field.Scatter([.. Enumerable.Range(0, (int)lattice.Variables).Select(i => new Complex(i + 0.5, -i))]);
        return field;
    }

    private static Complex[] Values(Field field)
    {
        var values = new Complex[field.Lattice.Box.Volume * field.Lattice.Components];
        field.CopyTo(values);
        return values;
    }
}
