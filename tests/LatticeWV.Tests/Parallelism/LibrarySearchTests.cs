using System.Runtime.InteropServices;
using LatticeWV.Mpi;
using LatticeWV.Mpi.Native;
using LatticeWV.Runs.Hdf5;
using LatticeWV.Tests.Processes;

namespace LatticeWV.Tests.Parallelism;

/// <summary>MPI and HDF5 as Spack and conda install them: in a prefix whose programs alone are on a path.</summary>
[Parallelizable, FixtureLifeCycle(LifeCycle.InstancePerTestCase)]
internal sealed class LibrarySearchTests : IDisposable
{
    private static readonly string SystemLibraries =
        $"/usr/lib/{(RuntimeInformation.ProcessArchitecture == Architecture.Arm64 ? "aarch64" : "x86_64")}-linux-gnu";

    private readonly TempFolder _folder = new();

    public void Dispose() => _folder.Dispose();

    [Test]
    public void MPI_is_loaded_from_beside_the_launcher_and_HDF5_from_beside_its_tools()
    {
        Install("/usr/bin/hydra_pmi_proxy", "mpi/bin/hydra_pmi_proxy");
        Install("/bin/true", "hdf5/bin/h5pcc");
        string launcher = Install("/usr/bin/mpiexec.hydra", "mpi/bin/mpiexec");
        string mpi = Install($"{SystemLibraries}/libmpich.so.12", "mpi/lib/libmpi.so.12");
        string hdf5 = Install($"{SystemLibraries}/libhdf5_mpich.so.103", "hdf5/lib64/libhdf5.so.103");
        Launch launch = new Launch(launcher, 2).With("PATH", $"{_folder["hdf5/bin"]}:{Environment.GetEnvironmentVariable("PATH")}");

        Assert.That(launch.AsJob(ListLibraries).Succeeded().Output, Does.Contain(mpi).And.Contain(hdf5));
    }

    [Test]
    public void A_module_comes_first_and_then_the_launcher_and_then_the_PATH()
    {
        Install("/bin/true", "spack/bin/mpirun");
        Directory.CreateDirectory(_folder["view/bin"]);
        File.CreateSymbolicLink(_folder["view/bin/mpirun"], _folder["spack/bin/mpirun"]);
        var environment = NodeShareTests.Pairs($"LD_LIBRARY_PATH=/module/lib PATH=/no/bin:{_folder["view/bin"]}");

        Assert.That(
            new LibraryFolders(environment, "/own/bin/prted").OfMpi.Where(folder => Path.GetFileName(folder) == "lib"),
            Is.EqualTo(new[] { "/module/lib", "/own/lib", _folder["view/lib"], _folder["spack/lib"] }));
    }

    [TestCase(null, true)]
    [TestCase("/usr/bin/orterun", false)]
    public void The_MPI_on_the_PATH_serves_srun_but_not_the_systems_own_launcher(string? launcher, bool serves)
    {
        Install("/bin/true", "conda/bin/mpiexec");

        string[] folders = new LibraryFolders(NodeShareTests.Pairs($"PATH={_folder["conda/bin"]}"), launcher).OfMpi;

        Assert.That(folders.Contains(_folder["conda/lib"]), Is.EqualTo(serves));
    }

    [Test]
    public void The_standard_ABI_of_MPI_5_is_refused()
    {
        string library = _folder["libmpi_abi.so.0"];
        File.CreateSymbolicLink(library, $"{SystemLibraries}/libmpich.so.12");
        Launch rank = Launch.Alone.With("PMI_SIZE", "2").With(MpiLibrary.Variable, library);

        Assert.That(rank.Run("run", Checkout.PathOf("examples/thirring.toml"), "--dry-run").Exited(2).Error, Does.Contain("standard ABI"));
    }

    private static void ListLibraries(Job job, string _)
    {
        Assert.That(ParallelHdf5.Load(((MpiCommunicator)job.Ranks).Library).Lack, Is.Null);
        Console.WriteLine(job.Ranks.Rank == 0 ? File.ReadAllText("/proc/self/maps") : "");
    }

    private string Install(string file, string place)
    {
        Directory.CreateDirectory(Path.GetDirectoryName(_folder[place])!);
        File.Copy(file, _folder[place]);
        return _folder[place];
    }
}
