using System.Diagnostics;

namespace LatticeWV.Tests.Processes;

/// <summary>How to start real processes: alone, or as the ranks of one of the two MPIs.</summary>
public sealed record Launch(string? Launcher, int Ranks)
{
    // More ranks than cores, as root, with no network.
    private static readonly Dictionary<string, string> OpenMpiSettings = new()
    {
        ["OMPI_ALLOW_RUN_AS_ROOT"] = "1",
        ["OMPI_ALLOW_RUN_AS_ROOT_CONFIRM"] = "1",
        ["OMPI_MCA_rmaps_base_oversubscribe"] = "1",
        ["OMPI_MCA_mpi_yield_when_idle"] = "1",
        ["OMPI_MCA_hwloc_base_binding_policy"] = "none",
        ["OMPI_MCA_oob_tcp_if_include"] = "lo",
        ["OMPI_MCA_pml"] = "ob1",
        ["OMPI_MCA_btl"] = "self,vader",
        ["OMPI_MCA_btl_vader_single_copy_mechanism"] = "none",
    };

    public static Launch Alone { get; } = new(null, 1);

    /// <summary>The program latticewv, as built beside the tests.</summary>
    public static string Program { get; } = Path.Combine(AppContext.BaseDirectory, "LatticeWV.Cli");

    /// <summary>The working directory.</summary>
    public string? Folder { get; init; }

    /// <summary>Only a hang takes this long.</summary>
    public TimeSpan Timeout { get; init; } = TimeSpan.FromMinutes(5);

    /// <summary>Of the launcher.</summary>
    public string[] Options { get; init; } = [];

    private string[] Wrapper { get; init; } = [];

    private (string Name, string Value)[] Variables { get; init; } = [];

    public static Launch OpenMpi(int ranks) => new("mpirun.openmpi", ranks);

    /// <summary>MPICH never yields a core, so it crawls with more ranks than cores: keep to 2.</summary>
    public static Launch Mpich(int ranks) => new("mpirun.mpich", ranks);

    public Launch In(string folder) => this with { Folder = folder };

    public Launch With(string variable, string value) => this with { Variables = [.. Variables, (variable, value)] };

    /// <summary>Has each process started by another program, such as nohup.</summary>
    public Launch Under(params string[] wrapper) => this with { Wrapper = [.. Wrapper, .. wrapper] };

    /// <summary>Has each process started by a script, which gets the command as "$@".</summary>
    public Launch InShell(string script) => Under("sh", "-c", script, "sh");

    /// <summary>Has strace make a system call fail in each process.</summary>
    /// <param name="fault">As "error=EIO:when=2".</param>
    /// <param name="filter">Further options of strace.</param>
    public Launch Failing(string call, string fault, params string[] filter) =>
        Under(["strace", "-f", "--seccomp-bpf", "-qq", "-o", "/dev/null", $"--trace={call}", $"--inject={call}:{fault}", .. filter]);

    /// <summary>Runs latticewv to its end.</summary>
    public Outcome Run(params string[] arguments) => RunProgram(Program, arguments);

    /// <summary>Starts latticewv.</summary>
    public RunningProcess Start(params string[] arguments) => StartProgram(Program, arguments);

    public Outcome RunProgram(string program, params string[] arguments)
    {
        using RunningProcess process = StartProgram(program, arguments);
        return process.Wait();
    }

    public RunningProcess StartProgram(string program, params string[] arguments)
    {
        string[] launching = Launcher is null ? [] : [Launcher, .. Options, "-n", $"{Ranks}"];
        string[] command = [.. launching, .. Wrapper, program, .. arguments];
        var start = new ProcessStartInfo(command[0], command[1..]);
        start.WorkingDirectory = Folder;
        foreach ((string name, string value) in OpenMpiSettings.Select(setting => (setting.Key, setting.Value)).Concat(Variables))
        {
            start.Environment[name] = value;
        }

        return new RunningProcess(start, Timeout);
    }

    /// <summary>Runs a script in the Python that has Debian's h5py and pandas, and returns what it prints.</summary>
    public static string Python(string script, params string[] arguments) =>
        Alone.RunProgram("/usr/bin/python3", ["-c", script, .. arguments]).Succeeded().Output.TrimEnd();

    public override string ToString() => Launcher is null ? "alone" : $"{Launcher.Split('.')[^1]} -n {Ranks}";
}
