using LatticeWV.Lattices;

namespace LatticeWV.Solvers;

/// <summary>A map of C^N that is linear at least over the reals. Collective.</summary>
internal interface ILinearMap
{
    /// <summary>The result must be another field than the argument.</summary>
    void Apply(Field argument, Field result);
}
