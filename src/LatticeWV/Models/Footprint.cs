namespace LatticeWV.Models;

/// <summary>How far the terms of an action reach.</summary>
internal enum Footprint
{
    /// <summary>Any variable may meet any other, so one worker holds them all.</summary>
    WholeLattice,

    /// <summary>A site meets only those close to it. Workers can share the lattice, and log E is short-ranged.</summary>
    Local,
}
