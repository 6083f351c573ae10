using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Lattices;

namespace LatticeWV.Models.Nonlocal;

/// <summary>
/// Runs an action that needs the whole configuration at once, on one worker. The samplers come back to the stages of one
/// flow many times, so each field keeps its <see cref="Expansion"/> for as long as its contents stay the same, to the bit.
/// </summary>
internal sealed unsafe class NonlocalAction : LatticeAction
{
    /// <summary>Once this much is kept, further fields share one expansion.</summary>
    private const long MostBytesKept = 128 << 20;

    private readonly Func<Expansion> _newExpansion;
    private readonly Dictionary<Field, Point> _points = [];
    private readonly Point _shared;
    private readonly int[] _offsets;
    private readonly Complex[] _input, _output;
    private readonly Field _conjugate;
    private long _bytesKept;

    public NonlocalAction(Lattice lattice, Func<Expansion> newExpansion)
        : base(lattice)
    {
        ArgumentOutOfRangeException.ThrowIfNotEqual(lattice.Decomposition.Workers, 1);
        _offsets =
        [
            .. from component in Enumerable.Range(0, lattice.Components)
               from site in Enumerable.Range(0, lattice.Layout.Sites)
               select lattice.Layout.Offset(site) + 2 * component * SiteLayout.Lanes,
        ];
        (_input, _output) = (new Complex[_offsets.Length], new Complex[_offsets.Length]);
        _conjugate = lattice.NewField();
        _newExpansion = newExpansion;
        _shared = NewPoint();
    }

    public override Complex Value(Field z) => About(z).Value();

    public override void Observe(Field z, Span<Complex> values) => About(z).Observe(values);

    protected override void Sweep(ReadOnlySpan<Stage> stages)
    {
        foreach (Stage stage in stages)
        {
            if (stage.Kind == StageKind.Gradient)
            {
                About(stage.Input).Gradient(_output);
            }
            else
            {
                Unpack(stage.Input, _input);
                About(stage.Background).HessianTimes(_input, _output);
            }

            PackConjugate(_output, _conjugate);
            AddTerms(stage);
        }
    }

    private Expansion About(Field z)
    {
        if (!_points.TryGetValue(z, out Point? point))
        {
            _points[z] = point = _bytesKept < MostBytesKept ? NewPoint() : _shared;
        }

        ReadOnlySpan<byte> contents = MemoryMarshal.AsBytes(z.Doubles);
        if (!point.IsSet || !contents.SequenceEqual(point.Contents))
        {
            point.IsSet = false;
            contents.CopyTo(point.Contents);
            Unpack(z, point.Z);
            _bytesKept -= point.Expansion.Bytes;
            point.Expansion.MoveTo(point.Z);
            _bytesKept += point.Expansion.Bytes;
            point.IsSet = true;
        }

        return point.Expansion;
    }

    private Point NewPoint()
    {
        var point = new Point(_newExpansion(), new Complex[_offsets.Length], new byte[_conjugate.Length * sizeof(double)]);
        _bytesKept += point.Expansion.Bytes + 2 * point.Contents.Length;
        return point;
    }

    [MethodImpl(PackedComplex.Kernel)]
    private void Unpack(Field field, Span<Complex> result)
    {
        double* data = field.Data;
        ReadOnlySpan<int> offsets = _offsets;
        Span<PackedComplex> values = PackedComplex.View(result)[..offsets.Length];
        for (int i = 0; i < offsets.Length; i++)
        {
            double* real = data + offsets[i];
            values[i] = PackedComplex.Of(real[0], real[SiteLayout.Lanes]);
        }
    }

    [MethodImpl(PackedComplex.Kernel)]
    private void PackConjugate(ReadOnlySpan<Complex> values, Field field)
    {
        double* data = field.Data;
        ReadOnlySpan<int> offsets = _offsets;
        values = values[..offsets.Length];
        for (int i = 0; i < offsets.Length; i++)
        {
            double* real = data + offsets[i];
            (real[0], real[SiteLayout.Lanes]) = (values[i].Real, -values[i].Imaginary);
        }
    }

    private void AddTerms(Stage stage)
    {
        InlineArray7<double> weights = default;
        InlineArray7<Field> terms = default;
        (weights[0], terms[0]) = (stage.Scale, _conjugate);
        int count = 1;
        for (; count <= stage.Terms.Length; count++)
        {
            (weights[count], terms[count]) = (stage.Weights[count - 1], stage.Terms[count - 1]);
        }

        stage.Output.SetSum(weights[..count], terms[..count]);
    }

    /// <param name="Contents">The field's memory when the expansion was made.</param>
    private sealed record Point(Expansion Expansion, Complex[] Z, byte[] Contents)
    {
        public bool IsSet { get; set; }
    }
}
