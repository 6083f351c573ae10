using LatticeWV.Solvers;

namespace LatticeWV.Flows;

/// <summary>A cheap, complex-linear P ≈ E⁻¹ that depends on the path alone.</summary>
internal interface IApproximateInverse : ILinearMap
{
    /// <summary>Follows the path, after it has been traced anew.</summary>
    void Refresh();
}
