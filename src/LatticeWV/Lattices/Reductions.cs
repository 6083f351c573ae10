using System.Runtime.InteropServices;
using System.Text;

namespace LatticeWV.Lattices;

/// <summary>Collectives made of <see cref="ICommunicator.Sum"/> and <see cref="ICommunicator.Max"/>.</summary>
internal static class Reductions
{
    public static double Sum(this ICommunicator communicator, double value)
    {
        communicator.Sum(new Span<double>(ref value));
        return value;
    }

    public static void Sum(this ICommunicator communicator, Span<Complex> values) =>
        communicator.Sum(MemoryMarshal.Cast<Complex, double>(values));

    public static double Max(this ICommunicator communicator, double value)
    {
        communicator.Max(new Span<double>(ref value));
        return value;
    }

    public static bool Any(this ICommunicator communicator, bool value) => communicator.Max(value ? 1 : 0) > 0;

    /// <summary>Every worker's text, in the order of their ranks.</summary>
    public static string[] Gather(this ICommunicator communicator, string text)
    {
        byte[] own = Encoding.UTF8.GetBytes(text);
        double[] lengths = new double[communicator.Size];
        lengths[communicator.Rank] = own.Length;
        communicator.Sum(lengths);

        double[] codes = new double[(long)lengths.Sum()];
        Array.ConvertAll(own, code => (double)code).CopyTo(codes, (long)lengths.Take(communicator.Rank).Sum());
        communicator.Sum(codes);

        byte[] bytes = Array.ConvertAll(codes, code => (byte)code);
        string[] texts = new string[lengths.Length];
        for (int rank = 0, start = 0; rank < texts.Length; start += (int)lengths[rank++])
        {
            texts[rank] = Encoding.UTF8.GetString(bytes, start, (int)lengths[rank]);
        }

        return texts;
    }

    /// <summary>The text of the lowest rank that has one, or null if none has.</summary>
    public static string? First(this ICommunicator communicator, string? text)
    {
        double sender = -communicator.Max(text is null ? -communicator.Size : -communicator.Rank);
        if (sender == communicator.Size)
        {
            return null;
        }

        byte[] bytes = text is not null && sender == communicator.Rank ? Encoding.UTF8.GetBytes(text) : [];
        double[] codes = new double[(int)communicator.Sum(bytes.Length)];
        for (int i = 0; i < bytes.Length; i++)
        {
            codes[i] = bytes[i];
        }

        communicator.Sum(codes);
        return Encoding.UTF8.GetString(Array.ConvertAll(codes, code => (byte)code));
    }
}
