namespace LatticeWV.Models.Fermions;

/// <summary>Chooses the cheapest scheme that the structure of a fermion's operator allows.</summary>
internal sealed class DeterminantPlan
{
    public DeterminantPlan(Fermion fermion, IReadOnlyList<int> extents)
    {
        BlockOperator dirac = fermion.Operator;
        BlockOperator[] measured =
            [.. fermion.Bilinears.Select(b => b.Operator), .. fermion.Mesons.SelectMany(meson => new[] { meson.Source, meson.Sink })];
        BlockOperator[] all = [dirac, .. measured];

        // The schemes that need a mass give the sum of D⁻¹ over the diagonal, but not its other elements on a site.
        bool measuresWithMass = fermion.Mesons is [] && measured.All(b => b.Mass is not null);
        Leg[] hops = [.. all.SelectMany(one => one.Hops).Distinct()];
        if (dirac.Mass is { } mass && mass != 0 && measuresWithMass && hops is [{ Direction: 0 } leg])
        {
            ForAction = new TimeLines(dirac.Order, leg, mass, extents);
            return;
        }

        var whole = new BandScheme(all, extents, isHalved: false);
        var halved = new BandScheme(measuresWithMass ? all : [dirac], extents, isHalved: true);
        bool canHalve = dirac.Mass is not null && dirac.Hops.Any() && halved.IsBipartite;
        (ForAction, ForMeasuring) = canHalve ? (halved, measuresWithMass ? null : whole) : (whole, null);
    }

    public DeterminantScheme ForAction { get; }

    /// <summary>For bilinears and mesons, if they need more of D⁻¹ than the action's scheme has.</summary>
    public DeterminantScheme? ForMeasuring { get; }

    /// <summary>For values, gradients and observables.</summary>
    public double Bytes => ForAction.BytesPerPoint + (ForMeasuring?.BytesPerPoint ?? 0);

    /// <summary>Whether workers can share the lattice.</summary>
    public bool IsLocal => ForAction is TimeLines;
}
