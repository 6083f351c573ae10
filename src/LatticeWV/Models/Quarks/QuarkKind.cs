namespace LatticeWV.Models.Quarks;

/// <summary>The ways to put quarks on the lattice.</summary>
public enum QuarkKind
{
    /// <summary>D = m + ½ Σ_ν η_ν(x) [e^{μδ_ν0} U_ν(x) δ_{x+ν,y} − e^{−μδ_ν0} U_ν(y)⁻¹ δ_{x,y+ν}].</summary>
    Staggered,

    /// <summary>D = 1 − κ Σ_ν [e^{μδ_ν0} (1 − γ_ν) U_ν(x) δ_{x+ν,y} + e^{−μδ_ν0} (1 + γ_ν) U_ν(y)⁻¹ δ_{x,y+ν}].</summary>
    Wilson,

    /// <summary>det D = Π_x [det(1 + h e^{μN_t} P_x) det(1 + h e^{−μN_t} P_x⁻¹)]², with h = (2κ)^{N_t} and the Polyakov line P.</summary>
    HeavyDense,
}
