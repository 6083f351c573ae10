using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Models.AutoDiff;
using LatticeWV.Models.Determinants;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models;

/// <summary>
/// One species of fermion that hops along bonds in a potential φ, for an <see cref="AutoDiffModel"/> with auxiliary fields.
/// Integrating it out gives det(1 + F_{N−1}…F_0), with F_l = exp(h) diag(exp φ_l) on time slice l. The determinant and its
/// derivatives stay accurate at low temperature, and cost O(slices × sites³).
/// </summary>
/// <remarks>It is immutable, so keep it in a field of the model. Species that hop alike can share one.</remarks>
public sealed class LatticeFermion : IExpandable
{
    internal const int MostSites = 1024, MostSlices = 4096;

    [ThreadStatic]
    private static ConditionalWeakTable<LatticeFermion, DeterminantScratch>? _scratches;

    private readonly Lazy<Hopping> _hopping;

    /// <summary>Creates the fermion.</summary>
    /// <param name="sites">The sites of one time slice, from 1 to 1024.</param>
    /// <param name="slices">The number N of time slices, from 1 to 4096.</param>
    /// <param name="bonds">The terms of the hopping matrix h.</param>
    /// <exception cref="ArgumentException">A size is out of range, or a bond is not a finite one between two sites.</exception>
    public LatticeFermion(int sites, int slices, IEnumerable<Bond> bonds)
    {
        ArgumentOutOfRangeException.ThrowIfLessThan(sites, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(sites, MostSites);
        ArgumentOutOfRangeException.ThrowIfLessThan(slices, 1);
        ArgumentOutOfRangeException.ThrowIfGreaterThan(slices, MostSlices);
        Bond[] list = [.. bonds];
        foreach (Bond bond in list)
        {
            if (bond.From == bond.To || (uint)bond.From >= sites || (uint)bond.To >= sites || !Complex.IsFinite(bond.Amplitude))
            {
                string cause = $"{bond} must join two different sites from 0 to {sites - 1}, with a finite amplitude";
                throw new ArgumentException(cause, nameof(bonds));
            }
        }

        (Sites, Slices, _hopping) = (sites, slices, new(() => new Hopping(sites, list)));
    }

    /// <summary>The sites of one time slice.</summary>
    public int Sites { get; }

    /// <summary>The time slices.</summary>
    public int Slices { get; }

    /// <summary>Fitted to timings from 2×2 to 6×6. A site's share of the products grows as V², and that of the rest as V and 1.</summary>
    internal double WorkPerPotential => 20 + 8 * Sites + 0.5 * Sites * Sites;

    double IExpandable.Work => WorkPerPotential * Slices * Sites;

    internal Hopping Hopping => _hopping.Value;

    /// <summary>This thread's work space.</summary>
    internal DeterminantScratch Scratch => (_scratches ??= []).GetValue(this, static fermion => new DeterminantScratch(fermion));

    /// <summary>ln det(1 + F_{N−1}…F_0), on some branch.</summary>
    /// <param name="potential">φ, in the order [slice, site]. A chemical potential μ adds εμ to each.</param>
    /// <exception cref="ArgumentException">The potential has the wrong length.</exception>
    public T LogDeterminant<T>(ReadOnlySpan<T> potential)
        where T : unmanaged, IComplexNumber<T>
    {
        RequireLength(potential.Length, (long)Slices * Sites, nameof(potential));
        return typeof(T) == typeof(TapedNumber)
            ? Unsafe.BitCast<TapedNumber, T>(Tape.RecordCall(this, MemoryMarshal.Cast<T, TapedNumber>(potential)))
            : At(potential).Value();
    }

    /// <summary>
    /// For observables: G_l = (1 + F_{l−1}…F_0 F_{N−1}…F_l)⁻¹ on every slice, whose entry [x, y] is ⟨c_x c†_y⟩ in the potential.
    /// </summary>
    /// <param name="potential">φ, in the order [slice, site].</param>
    /// <param name="green">Gets slices × sites × sites numbers, in the order [l, x, y].</param>
    /// <exception cref="ArgumentException">A span has the wrong length.</exception>
    /// <exception cref="NotSupportedException">It was called from the action.</exception>
    public void GreensFunctions<T>(ReadOnlySpan<T> potential, Span<T> green)
        where T : unmanaged, IComplexNumber<T>
    {
        RequireLength(potential.Length, (long)Slices * Sites, nameof(potential));
        RequireLength(green.Length, (long)Slices * Sites * Sites, nameof(green));
        FermionDeterminant determinant = At(potential);
        for (int row = 0; row < Slices * Sites; row++)
        {
            determinant.Green(row / Sites).Row(row % Sites).CopyTo(MemoryMarshal.Cast<T, Complex>(green)[(row * Sites)..]);
        }
    }

    Expansion IExpandable.NewExpansion() => new FermionDeterminant(this);

    private static void RequireLength(int length, long wanted, string name)
    {
        if (length != wanted)
        {
            throw new ArgumentException($"{name} has {length} numbers, and this fermion needs {wanted}", name);
        }
    }

    private FermionDeterminant At<T>(ReadOnlySpan<T> potential)
        where T : unmanaged
    {
        if (typeof(T) != typeof(PlainNumber))
        {
            throw new NotSupportedException("Derivatives pass through LogDeterminant alone: use GreensFunctions in Observe only.");
        }

        FermionDeterminant determinant = Scratch.Determinant;
        determinant.MoveTo(MemoryMarshal.Cast<T, Complex>(potential));
        return determinant;
    }
}
