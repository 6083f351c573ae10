using System.Runtime.InteropServices;

namespace LatticeWV.Runs.Input;

/// <summary>The C# compiler takes hashes, for which .NET on Linux loads OpenSSL, and aborts the process if it finds none.</summary>
internal static class OpenSsl
{
    /// <summary>The versions that .NET tries, as in libssl.so.3.</summary>
    public static readonly string[] Versions = ["3", "1.1", "1.0.2", "1.0.0", "10"];

    /// <summary>Why no source can be compiled here, or null.</summary>
    public static string? Lack => !OperatingSystem.IsLinux() || Versions.Append(Chosen).Any(CanLoad) ? null
        : "cannot be compiled here: the C# compiler needs OpenSSL's libssl, which was not found.\n"
            + "  Install it (Debian's libssl3) or load its module, or build the model elsewhere and name it in model.assembly.";

    private static string? Chosen => Environment.GetEnvironmentVariable("DOTNET_OPENSSL_VERSION_OVERRIDE");

    private static bool CanLoad(string? version) => version is not null && NativeLibrary.TryLoad($"libssl.so.{version}", out _);
}
