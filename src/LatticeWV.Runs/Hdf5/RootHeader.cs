using System.Runtime.InteropServices;
using System.Text;

namespace LatticeWV.Runs.Hdf5;

/// <summary>
/// Checks HDF5's own checksum of the root group's header, which PureHDF skips. One changed byte there can make a link
/// lead to itself, and PureHDF would follow it until the process died.
/// </summary>
internal static class RootHeader
{
    /// <exception cref="InvalidDataException">The header is damaged.</exception>
    public static void Verify(Stream file)
    {
        // The places are those of the HDF5 file format specification: the superblock of version 2 or 3, and the version 2 object header.
        using var reader = new BinaryReader(file, Encoding.ASCII, leaveOpen: true);
        byte[] superblock = reader.ReadBytes(48);
        if (superblock[8] is not (2 or 3))
        {
            return;
        }

        long start = BitConverter.ToInt64(superblock, 36);
        file.Position = start + 5;
        int flags = reader.ReadByte();
        file.Position += ((flags & 0x20) != 0 ? 16 : 0) + ((flags & 0x10) != 0 ? 4 : 0);
        long messages = BitConverter.ToInt64([.. reader.ReadBytes(1 << (flags & 3)), .. new byte[7]]);
        long length = file.Position - start + messages;
        file.Position = start;
        if (length > file.Length || Lookup3(reader.ReadBytes(checked((int)length))) != reader.ReadUInt32())
        {
            throw new InvalidDataException("the checksum of its table of contents does not match");
        }
    }

    // Bob Jenkins's lookup3 hash (2006), with its three words a, b, c as state[0..2].
    private static uint Lookup3(byte[] bytes)
    {
        ReadOnlySpan<uint> words = MemoryMarshal.Cast<byte, uint>([.. bytes, .. new byte[(12 - bytes.Length % 12) % 12]]);
        ReadOnlySpan<int> mix = [4, 6, 8, 16, 19, 4], final = [14, 11, 25, 16, 4, 14, 24];
        Span<uint> state = stackalloc uint[3];
        state.Fill(0xDEADBEEF + (uint)bytes.Length);
        for (int word = 0; word < words.Length; word++)
        {
            state[word % 3] += words[word];
            for (int step = 0; word % 3 == 2 && word < words.Length - 1 && step < mix.Length; step++)
            {
                ref uint before = ref state[(step + 2) % 3];
                state[step % 3] = (state[step % 3] - before) ^ uint.RotateLeft(before, mix[step]);
                before += state[(step + 1) % 3];
            }
        }

        for (int step = 0; step < final.Length; step++)
        {
            uint before = state[(step + 1) % 3];
            state[(step + 2) % 3] = (state[(step + 2) % 3] ^ before) - uint.RotateLeft(before, final[step]);
        }

        return state[2];
    }
}
