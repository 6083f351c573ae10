using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;
using LatticeWV.Solvers;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>
/// The system A y = c that stands for D ψ = η, or for its adjoint. Where D = m + H, and H joins even sites to odd ones, it has half the
/// size: A = m² − H_eo H_oe and c = m η_e − H_eo η_o, and then ψ_e = y and ψ_o = (η_o − H_oe y)/m. Otherwise A = D. Collective.
/// </summary>
internal sealed class DiracMatrix : ILinearMap
{
    private const int Even = 0, Odd = 1;

    private readonly Complex _mass;
    private readonly ColourMatrices _matrices;
    private readonly DiracKernel[] _kernels;
    private readonly Sublattice.Place[][] _places;

    /// <param name="parts">What <see cref="PartsFor"/> gave.</param>
    public DiracMatrix(BlockOperator dirac, int colours, Lattice spinors, Sublattice[] parts, bool isAdjoint)
    {
        IEnumerable<Entry> entries = dirac.Entries.Where(entry => parts.Length == 1 || entry.Position.Leg != Leg.OnSite);
        Form = new SpinAndColour(isAdjoint ? entries.Select(Adjoint) : entries, dirac.Order, colours);
        _mass = isAdjoint ? Complex.Conjugate(dirac.Mass ?? 0) : dirac.Mass ?? 0;
        _matrices = new ColourMatrices(Form, spinors, parts, conjugates: isAdjoint);
        _kernels = [.. parts.Select((part, index) => new DiracKernel(Form, part, _matrices[index]))];
        (Lattice, _places) = (parts[0].Lattice, [.. parts.Select(part => part.Places())]);
    }

    /// <summary>That of y.</summary>
    public Lattice Lattice { get; }

    public SpinAndColour Form { get; }

    public bool IsHalved => _kernels.Length > 1;

    /// <summary>The even and the odd sites if they can be told apart, and otherwise all.</summary>
    public static Sublattice[] PartsFor(BlockOperator dirac, Lattice spinors) =>
        dirac.Mass is { } mass && mass != 0 && dirac.Hops.Any() && Sublattice.Halves(spinors) is var (even, odd)
            ? [even, odd]
            : [Sublattice.All(spinors)];

    /// <summary>Takes the values of a configuration.</summary>
    public void Load(Field values) => _matrices.Load(values);

    public void Apply(Field argument, Field result)
    {
        if (!IsHalved)
        {
            _kernels[0].Apply(argument, result);
            return;
        }

        using Field odd = Lattice.Borrow();
        _kernels[Odd].Apply(argument, odd);
        _kernels[Even].Apply(odd, result, sign: -1, _mass * _mass, argument);
    }

    /// <summary>c from η.</summary>
    public void Reduce(Field source, Field reduced)
    {
        Take(Even, source, reduced);
        if (IsHalved)
        {
            using Field odd = Lattice.Borrow();
            Take(Odd, source, odd);
            _kernels[Even].Apply(odd, reduced, sign: -1, _mass, reduced);
        }
    }

    /// <summary>ψ from y and η.</summary>
    public void Complete(Field y, Field source, Field solution)
    {
        solution.Clear();
        Sublattice.Copy(_places[Even], .., y, solution, toWhole: true);
        if (IsHalved)
        {
            using Field odd = Lattice.Borrow(), scaled = Lattice.Borrow();
            Take(Odd, source, odd);
            _kernels[Odd].Apply(y, odd, sign: -1, weight: 1, odd);
            scaled.Clear();
            scaled.Add(1 / _mass, odd);
            Sublattice.Copy(_places[Odd], .., scaled, solution, toWhole: true);
        }
    }

    private static Entry Adjoint(Entry entry)
    {
        (Leg leg, int row, int column) = entry.Position;
        return new Entry(new Position(leg with { Step = -leg.Step }, column, row), Complex.Conjugate(entry.Factor), entry.Value);
    }

    private void Take(int part, Field whole, Field own)
    {
        own.Clear();
        Sublattice.Copy(_places[part], .., own, whole);
    }
}
