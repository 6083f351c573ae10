namespace LatticeWV.Sampling;

/// <summary>How configurations are generated.</summary>
public enum Method
{
    /// <summary>Chosen in warm-up.</summary>
    Auto,

    /// <summary>Generalized-thimble HMC, on one flowed surface.</summary>
    GtHmc,

    /// <summary>Worldvolume HMC, over a range of flow times.</summary>
    WvHmc,

    /// <summary>Tempered Lefschetz thimbles: GT-HMC replicas on a ladder of flow times.</summary>
    Tlt,

    /// <summary>Plain HMC on the real surface.</summary>
    Reweighting,

    /// <summary>HMC in the real parameter of one flowed surface, with a fitted Jacobian. For large lattices.</summary>
    PullbackHmc,

    /// <summary>Plain HMC on the real surface, with the sectors of winding or flux summed in each configuration. For angles.</summary>
    SectorSum,

    /// <summary>HMC on a surface of a few fitted numbers, at the cost of the real one. For fermions and other flat variables.</summary>
    FittedHmc,

    /// <summary>Complex Langevin, for any volume. It is not exact, and is checked against a method that is.</summary>
    Langevin,
}
