namespace LatticeWV.Models;

/// <summary>A parameter of an action on which no expectation value depends, and which the user has left for warm-up to choose.</summary>
/// <param name="Name">Its key in [model].</param>
/// <param name="Candidates">In order, from the value at which chains move best to that with the mildest sign problem.</param>
/// <param name="Trapping">The autocorrelation time that the model expects at a value, up to a constant factor.</param>
/// <param name="Fix">The model with that value.</param>
internal sealed record FreeParameter(string Name, IReadOnlyList<double> Candidates, Func<double, double> Trapping, Func<double, Model> Fix);
