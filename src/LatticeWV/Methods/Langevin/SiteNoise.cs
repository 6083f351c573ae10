using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;
using LatticeWV.Lattices;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// The noise of a series of steps: for each site, a sequence of draws that depends on a <see cref="RandomStream"/> and on the site's
/// place in the whole lattice alone. Each block must be asked for its steps in order.
/// </summary>
/// <remarks>
/// One call of Philox gives a site eight draws of 16 bits. An odd polynomial turns each into a number with the first seven moments of
/// a Gaussian, which costs no logarithm. The eighth moment enters expectation values at the third order in the step.
/// </remarks>
internal sealed unsafe class SiteNoise
{
    private const int DrawsPerCall = 8, DrawsPerWord = 4, DrawBits = 16, Rounds = 10, MantissaBits = 52;

    // ξ = c₁u + c₃u³ + c₉u⁹ has ⟨ξ²⟩ = 1, ⟨ξ⁴⟩ = 3 and ⟨ξ⁶⟩ = 15 on the 2¹⁶ midpoints u of (−1, 1).
    private const double C1 = 1.95322319794538, C3 = -1.600716773779283, C9 = 2.5315010514173495;

    // The bits of 2. With a draw at the top of its mantissa it lies in [2, 4).
    private const ulong Two = 0x4000_0000_0000_0000;
    private const double Middle = 3 - 1.0 / (1 << DrawBits);

    private readonly PinnedMemory _memory = new();
    private readonly Vector<ulong>* _sites, _words, _keys;
    private readonly int _coordinates;
    private uint _salt;
    private int _merged = 1;

    /// <param name="coordinates">The draws of a site in one step.</param>
    public SiteNoise(Lattice lattice, int coordinates)
    {
        SiteLayout layout = lattice.Layout;
        _coordinates = coordinates;
        _sites = _memory.Allocate<Vector<ulong>>(layout.Blocks);
        _words = _memory.Allocate<Vector<ulong>>(2 * layout.Blocks);
        _keys = _memory.Allocate<Vector<ulong>>(2 * Rounds);
        for (int site = 0; site < layout.Sites; site++)
        {
            (int block, int lane) = layout.Place(site);
            ((long*)(_sites + block))[lane] = lattice.GlobalSite(site);
        }
    }

    /// <summary>The key and the last word of the counter that a stream gives to Philox.</summary>
    public static (ulong Key, uint Salt) KeyOf(RandomStream random) =>
        ((ulong)Math.ScaleB(random.Uniform(0), MantissaBits), (uint)Math.ScaleB(random.Uniform(1), 32));

    /// <summary>What 16 random bits stand for.</summary>
    public static double ValueOf(ushort bits) => Shape(Centred(new Vector<ulong>((ulong)bits << (MantissaBits - DrawBits))))[0];

    /// <summary>Begins a series.</summary>
    /// <param name="merged">Each step gets the noise of so many steps of a finer series, and so follows the same Brownian path.</param>
    public void Start(RandomStream random, int merged = 1)
    {
        (ulong key, _salt) = KeyOf(random);
        _merged = merged;
        for (uint round = 0; round < Rounds; round++)
        {
            _keys[2 * round] = new((uint)key + round * 0x9E3779B9);
            _keys[2 * round + 1] = new((uint)(key >> 32) + round * 0xBB67AE85);
        }
    }

    /// <summary>Sets the coordinates of a field to real noise of this width, and all else to zero.</summary>
    public void Fill(int step, double width, Field noise)
    {
        noise.Clear();
        var target = new Target((Vector<double>*)noise.Data, 2 * noise.Lattice.Components, 2);
        Fill(step, width, 0, noise.Lattice.Layout.Blocks, target);
        noise.ClearEmptyLanes();
    }

    /// <summary>Writes the noise of the blocks from start up to, not including, end, by block and then by coordinate.</summary>
    public void Fill(int step, double width, int start, int end, Vector<double>* noise) =>
        Fill(step, width, start, end, new Target(noise, _coordinates, 1));

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Fill(int step, double width, int start, int end, Target target)
    {
        double share = width / Math.Sqrt(_merged);
        long draw = (long)step * _merged * _coordinates;
        for (int part = 0; part < _merged; part++)
        {
            for (int coordinate = 0; coordinate < _coordinates; coordinate++, draw++)
            {
                if (draw % DrawsPerCall == 0)
                {
                    Generate((uint)(draw / DrawsPerCall), start, end);
                }

                Vector<double>* first = target.First + coordinate * target.CoordinateStride;
                Decode((int)(draw % DrawsPerCall), share, start, end, first, target.BlockStride, adds: part > 0);
            }
        }
    }

    // RandomStream.Philox in each lane. A word's upper half may hold anything until the end, as the products ignore it.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Generate(uint call, nint start, nint end)
    {
        Vector<ulong> first = new(0xD2511F53), second = new(0xCD9E8D57), low = new(uint.MaxValue), calls = new(call), salt = new(_salt);
        Vector<ulong>* sites = _sites, words = _words, keys = _keys;

        // A round waits for the one before it, so two blocks go side by side.
        for (nint block = start; block < end; block += 2)
        {
            nint next = Math.Min(block + 1, end - 1);
            Vector<ulong> a0 = sites[block], a1 = a0 >>> 32, a2 = calls, a3 = salt, b0 = sites[next], b1 = b0 >>> 32, b2 = calls, b3 = salt;
            for (Vector<ulong>* key = keys; key < keys + 2 * Rounds; key += 2)
            {
                Vector<ulong> p = Product(a0, first), q = Product(a2, second), r = Product(b0, first), s = Product(b2, second);
                (a0, a2) = (q >>> 32 ^ (a1 ^ key[0]), p >>> 32 ^ (a3 ^ key[1]));
                (b0, b2) = (s >>> 32 ^ (b1 ^ key[0]), r >>> 32 ^ (b3 ^ key[1]));
                (a1, a3, b1, b3) = (q, p, s, r);
            }

            words[2 * block] = a0 & low | a1 << 32;
            words[2 * block + 1] = a2 & low | a3 << 32;
            words[2 * next] = b0 & low | b1 << 32;
            words[2 * next + 1] = b2 & low | b3 << 32;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Decode(int draw, double width, nint start, nint end, Vector<double>* target, nint stride, bool adds)
    {
        int toTop = DrawBits * (DrawsPerWord - 1 - draw % DrawsPerWord);
        Vector<ulong> mask = new((ulong)ushort.MaxValue << (MantissaBits - DrawBits));
        Vector<double> scale = new(width);
        Vector<ulong>* word = _words + 2 * start + draw / DrawsPerWord;
        for (Vector<ulong>* last = word + 2 * (end - start); word < last; word += 2, target += stride)
        {
            Vector<double> value = scale * Shape(Centred(*word << toTop >>> (64 - MantissaBits) & mask));
            *target = adds ? *target + value : value;
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Centred(Vector<ulong> mantissa) =>
        Vector.AsVectorDouble(mantissa | new Vector<ulong>(Two)) - new Vector<double>(Middle);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<double> Shape(Vector<double> u)
    {
        Vector<double> square = u * u, fourth = square * square;
        return u * Simd.AddProduct(Simd.AddProduct(new(C1), new(C3), square), new Vector<double>(C9) * fourth, fourth);
    }

    // Of the lower halves.
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private static Vector<ulong> Product(Vector<ulong> a, Vector<ulong> b) =>
        Avx512F.IsSupported && Vector<ulong>.Count == 8
            ? Avx512F.Multiply(a.AsVector512().AsUInt32(), b.AsVector512().AsUInt32()).AsVector()
        : Avx2.IsSupported && Vector<ulong>.Count == 4
            ? Avx2.Multiply(a.AsVector256().AsUInt32(), b.AsVector256().AsUInt32()).AsVector()
        : (a & new Vector<ulong>(uint.MaxValue)) * b;

    private readonly struct Target(Vector<double>* first, nint blockStride, nint coordinateStride)
    {
        public readonly Vector<double>* First = first;
        public readonly nint BlockStride = blockStride, CoordinateStride = coordinateStride;
    }
}
