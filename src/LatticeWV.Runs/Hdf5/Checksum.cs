using System.Text;
using LatticeWV.Lattices;

namespace LatticeWV.Runs.Hdf5;

/// <summary>
/// The sum, modulo 2⁶⁴, of a hash of every 64-bit word of a file with its name and its place. The parts of a sum can be
/// taken in any order, so the layout of workers does not change it. This is part of the file format.
/// </summary>
internal static class Checksum
{
    public const string Attribute = "checksum";

    public static string Text(ulong sum) => $"{sum:x16}";

    /// <summary>The part of the shape and of the attributes other than the checksum. A string's words are its UTF-8 bytes.</summary>
    public static ulong Of(FileHeader header) => header.Attributes.Where(attribute => attribute.Key != Attribute).Aggregate(
        Of("/", header.Shape),
        (sum, attribute) => sum + Of(attribute.Key, attribute.Value switch
        {
            long number => [(ulong)number],
            double number => [BitConverter.DoubleToUInt64Bits(number)],
            string text => [.. Encoding.UTF8.GetBytes(text).Select(code => (ulong)code)],
            _ => throw new ArgumentException($"The attribute {attribute.Key} is no long, double or string.", nameof(header)),
        }));

    /// <summary>The part of one box. A word's place is its row-major index in the whole dataset.</summary>
    public static ulong Of(FileHeader header, Slab slab)
    {
        ulong sum = 0;
        long volume = Box.VolumeOf(header.Extents);
        foreach ((Dataset dataset, double[] values) in header.Datasets.Zip(slab.Values))
        {
            ulong key = Key("/" + dataset.Name);
            int row = slab.Box.Size[^1] * dataset.DoublesPerValue;
            for (int start = 0; start < values.Length; start += row)
            {
                (long component, long site) = Math.DivRem(start / dataset.DoublesPerValue, slab.Box.Volume);
                long first = (component * volume + slab.Box.GlobalSite((int)site, header.Extents)) * dataset.DoublesPerValue;
                for (int i = 0; i < row; i++)
                {
                    sum += Term(key, first + i, BitConverter.DoubleToUInt64Bits(values[start + i]));
                }
            }
        }

        return sum;
    }

    public static ulong Of(FileHeader header, IEnumerable<Slab> slabs) => slabs.Aggregate(0UL, (sum, slab) => sum + Of(header, slab));

    /// <summary>Adds up the workers' parts, in halves that doubles carry exactly. Collective.</summary>
    public static ulong Total(ICommunicator workers, ulong part)
    {
        Span<double> halves = [(uint)part, part >> 32];
        workers.Sum(halves);
        return (ulong)halves[0] + ((ulong)halves[1] << 32);
    }

    private static ulong Of(string name, ulong[] words)
    {
        ulong key = Key(name);
        return words.Index().Aggregate(0UL, (sum, word) => sum + Term(key, word.Index, word.Item));
    }

    private static ulong Key(string name) => Encoding.UTF8.GetBytes(name).Aggregate(0UL, (key, code) => Mix(key + code));

    private static ulong Term(ulong key, long place, ulong word) => Mix(Mix(key + (ulong)place) + word);

    // The output function of SplitMix64 (Steele, Lea and Flood, 2014). It is one to one, so a change in one word always shows.
    private static ulong Mix(ulong z)
    {
        z = (z ^ (z >> 30)) * 0xBF58476D1CE4E5B9;
        z = (z ^ (z >> 27)) * 0x94D049BB133111EB;
        return z ^ (z >> 31);
    }
}
