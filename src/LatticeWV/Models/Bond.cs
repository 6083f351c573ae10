namespace LatticeWV.Models;

/// <summary>
/// A term of a <see cref="LatticeFermion"/>'s hopping matrix h. It adds its amplitude to h[From, To] and the conjugate to
/// h[To, From], so a bond that is listed twice counts twice.
/// </summary>
/// <param name="From">A site, counted from 0.</param>
/// <param name="To">Another site.</param>
/// <param name="Amplitude">For a Hamiltonian −κ(c†c + h.c.) and a time step ε, it is εκ.</param>
public readonly record struct Bond(int From, int To, Complex Amplitude);
