using System.CommandLine;

return new RootCommand("Worldvolume HMC for lattice theories with a sign problem.").Parse(args).Invoke();
