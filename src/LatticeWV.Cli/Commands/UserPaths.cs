using System.CommandLine;
using System.CommandLine.Parsing;

namespace LatticeWV.Cli.Commands;

/// <summary>Paths on the command line.</summary>
internal static class UserPath
{
    /// <summary>A shell leaves the ~ of --output=~/x and of "~/x" as it is, and nobody means a folder of that name.</summary>
    /// <exception cref="BadInputException">The path is in another user's home, or there is no home.</exception>
    public static string Expand(string path)
    {
        string first = path.Split('/')[0];
        string home = Environment.GetFolderPath(Environment.SpecialFolder.UserProfile, Environment.SpecialFolderOption.DoNotVerify);
        if (first == "~" && home.Length > 0)
        {
            return home + path[1..];
        }

        bool meansAHome = first.StartsWith('~') && first != path && !Path.Exists(first);
        return meansAHome ? throw new BadInputException($"{path}: the shell has not expanded {first}. Give the full path.") : path;
    }

    /// <summary>A parser reports its errors, and does not throw them.</summary>
    public static string? Parse(ArgumentResult given)
    {
        try
        {
            return Expand(given.Tokens[0].Value);
        }
        catch (BadInputException refusal)
        {
            given.AddError(refusal.Message);
            return null;
        }
    }
}

/// <summary>An option that names a file or a folder.</summary>
internal sealed class PathOption : Option<string>
{
    public PathOption(string name, string helpName, string description)
        : base(name)
    {
        (HelpName, Description) = (helpName, description);
        CustomParser = UserPath.Parse;
    }
}

/// <summary>An argument that names a file or a folder.</summary>
internal sealed class PathArgument : Argument<string>
{
    public PathArgument(string name, string description)
        : base(name)
    {
        Description = description;
        CustomParser = UserPath.Parse;
    }
}
