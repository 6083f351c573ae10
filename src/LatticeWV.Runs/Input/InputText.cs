using System.Text;

namespace LatticeWV.Runs.Input;

/// <summary>The text of an input file, however an editor has saved it.</summary>
internal static class InputText
{
    /// <summary>Stands for bytes of a legacy code page, which do no harm in a comment.</summary>
    public const char Undecodable = '\uE000';

    private const string Input = "input file";
    private const int MaxBytes = 1 << 20;

    /// <param name="what">What errors call the file, if it is no input.</param>
    public static string Read(string path, string what = Input)
    {
        if (Directory.Exists(path))
        {
            throw new BadInputException($"{path}: this is a folder, not {An(what)}");
        }

        byte[] bytes = new byte[MaxBytes + 1];
        int length;
        try
        {
            using FileStream file = File.OpenRead(path);
            length = file.ReadAtLeast(bytes, bytes.Length, throwOnEndOfStream: false);
        }
        catch (Exception e) when (e is FileNotFoundException or DirectoryNotFoundException or ArgumentException)
        {
            string model = what == Input ? "complex-scalar" : "custom";
            throw new BadInputException($"{path}: no such {what}; `latticewv init {model}` prints one to start from");
        }
        catch (Exception e) when (e is IOException or UnauthorizedAccessException)
        {
            throw new BadInputException($"{path}: cannot read the {what}: {e.Message}");
        }

        if (length > MaxBytes)
        {
            throw new BadInputException($"{path}: the file is too large for {An(what)} (over 1 MB)");
        }

        // A byte-order mark overrules the guess.
        using var reader = new StreamReader(new MemoryStream(bytes, 0, length), GuessEncoding(bytes.AsSpan(0, length)));
        string text = reader.ReadToEnd().TrimEnd('\0', '\u001A').Replace("\uFEFF", "").Replace('\uFFFD', Undecodable);
        return text.Contains('\0') ? throw new BadInputException($"{path}: this is a binary file, not {An(what)}") : text;
    }

    private static string An(string what) => what == Input ? $"an {what}" : $"a {what}";

    // A TOML file starts with an ASCII character, whose other byte in UTF-16 is zero.
    private static Encoding GuessEncoding(ReadOnlySpan<byte> bytes) => bytes switch
    {
        [not 0, 0, ..] => Encoding.Unicode,
        [0, not 0, ..] => Encoding.BigEndianUnicode,
        _ => Encoding.UTF8,
    };
}
