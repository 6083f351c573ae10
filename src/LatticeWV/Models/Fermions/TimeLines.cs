using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Nonlocal;
using LatticeWV.Solvers;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// For a fermion that hops one way in time and not in space, as a heavy quark does. With the mass m and the hops F_t, each line in
/// time gives det D a factor m^(n N_t) det(1 − M_0 M_1 …), where M_t = −F_t/m. A fermion that hops backwards is its transpose.
/// </summary>
/// <param name="order">n, the rows of a block.</param>
internal sealed class TimeLines(int order, Leg leg, Complex mass, IReadOnlyList<int> extents) : DeterminantScheme
{
    // Three small products for each site, and the copying of each element to and from them.
    private const double WorkPerProduct = 25, WorkPerMultiplication = 0.4, WorkPerElement = 12;

    private readonly double _sites = Box.VolumeOf(extents);

    /// <summary>The elements of F by rows, and then the diagonal of the site.</summary>
    public override Position[] Positions { get; } =
    [
        .. from i in Enumerable.Range(0, order)
           from j in Enumerable.Range(0, order)
           select leg.Step > 0 ? new Position(leg, i, j) : new Position(leg, j, i),
        .. from i in Enumerable.Range(0, order) select new Position(Leg.OnSite, i, i),
    ];

    public override double GradientWork => Work(order);

    public override double HessianWork => Work(2 * order);

    // The elements, their slopes, and the changes of both.
    public override double BytesPerPoint => 4 * 16 * _sites * Positions.Length;

    public override Func<Expansion> Prepare(Lattice lattice)
    {
        Lazy<LineProducts> Products(int size) => new(() => new LineProducts(lattice, size));
        (Lazy<LineProducts> plain, Lazy<LineProducts> varied) = (Products(order), Products(2 * order));
        return () => new Lines(order, mass, lattice, plain, varied);
    }

    private double Work(int size) =>
        _sites * (3 * (WorkPerProduct + WorkPerMultiplication * size * size * size) + WorkPerElement * Positions.Length);

    // Products and inverses of matrices [[M, δM], [0, M]] have the change of the result in the same corner.
    private sealed class Lines(int n, Complex mass, Lattice lattice, Lazy<LineProducts> plain, Lazy<LineProducts> varied)
        : Expansion, ILineFactors
    {
        private readonly int _perSite = n * n + n;
        private readonly PackedComplex _inverseMass = 1 / mass;
        private readonly Complex[] _slopes = new Complex[lattice.Layout.Sites * (n * n + n)];
        private Complex[] _elements = [];
        private Complex[]? _changes, _slopeChanges;
        private Complex? _value;

        public override long Bytes => 3 * 16L * _slopes.Length;

        public override void MoveTo(Complex[] z) => (_elements, _value) = (z, null);

        public override Complex Value() => _value ??= plain.Value.Differentiate(this) + n * lattice.Volume * Complex.Log(mass);

        public override void Gradient(Span<Complex> gradient)
        {
            _ = Value();
            _slopes.CopyTo(gradient);
        }

        public override void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
        {
            v.CopyTo(_changes ??= new Complex[v.Length]);
            _slopeChanges ??= new Complex[v.Length];
            varied.Value.Differentiate(this);
            _slopeChanges.CopyTo(product);
        }

        [MethodImpl(PackedComplex.Kernel)]
        public void Fill(int site, ComplexMatrix factor)
        {
            (PackedComplex scale, bool isVaried) = (-_inverseMass, factor.Rows > n);
            for (int i = 0, next = site * _perSite; i < n; i++)
            {
                for (int j = 0; j < n; j++, next++)
                {
                    PackedComplex element = PackedComplex.At(ref factor[i, j]) = scale * PackedComplex.At(ref _elements[next]);
                    if (isVaried)
                    {
                        PackedComplex.At(ref factor[n + i, n + j]) = element;
                        PackedComplex.At(ref factor[i, n + j]) = scale * PackedComplex.At(ref _changes![next]);
                    }
                }
            }
        }

        // The diagonal of D⁻¹ follows from D D⁻¹ = 1. The mass is constant, so its slope needs no change.
        [MethodImpl(PackedComplex.Kernel)]
        public void Take(int site, ComplexMatrix rest)
        {
            (Complex[] slopes, int corner) = rest.Rows > n ? (_slopeChanges!, n) : (_slopes, 0);
            for (int i = 0, next = site * _perSite; i < n; i++)
            {
                PackedComplex diagonal = 1;
                for (int j = 0; j < n; j++, next++)
                {
                    PackedComplex slope = PackedComplex.At(ref slopes[next]) = _inverseMass * PackedComplex.At(ref rest[j, corner + i]);
                    diagonal -= PackedComplex.At(ref _elements[next]) * slope;
                }

                PackedComplex.At(ref slopes[site * _perSite + n * n + i]) = corner == 0 ? _inverseMass * diagonal : default;
            }
        }
    }
}
