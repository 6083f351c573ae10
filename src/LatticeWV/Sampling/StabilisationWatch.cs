using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Sampling;

/// <summary>Keeps the largest <see cref="LatticeAction.StabilisationError"/> of the points at which one row was measured.</summary>
internal sealed class StabilisationWatch
{
    public const string Column = "stabilisation_error";

    private static readonly string[] Names = [Column];

    private double _largest;

    public void Look(LatticeAction action, Field z) => _largest = Math.Max(_largest, action.StabilisationError(z));

    public void Forget() => _largest = 0;

    /// <summary>An action with nothing to stabilise leaves the column empty.</summary>
    public Measurement AddTo(Measurement measured) =>
        _largest > 0 ? measured with { Extras = measured.Extras.Plus(new Extras(Names, [_largest])) } : measured;
}
