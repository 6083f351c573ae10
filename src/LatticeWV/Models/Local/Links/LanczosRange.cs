using LatticeWV.Lattices;

namespace LatticeWV.Models.Local.Links;

/// <summary>
/// About the range of Re H's eigenvalues, where its elements would cost too much. A few steps of Lanczos' iteration from one fixed
/// vector give a tridiagonal matrix, whose Gershgorin intervals tend to that range. Collective.
/// </summary>
internal sealed class LanczosRange
{
    private const int Steps = 5;

    // For the tails of the spectrum, as a part of its width.
    private const double Margin = 0.08;

    // A new direction this much shorter than the matrix's elements is rounding.
    private const double Exhausted = 1e-8;

    private readonly LatticeAction _action;
    private readonly Field _start;
    private readonly Stage _stage;

    public LanczosRange(LatticeAction action)
    {
        (_action, _start, _stage) = (action, action.Lattice.NewField(), new Stage(action.Lattice));
        default(RandomStream).FillGaussian(_start);
        _start.Set(1 / _start.Norm(), _start);
    }

    public (double Low, double High) At(Field z)
    {
        using Field previous = z.Lattice.Borrow(), current = z.Lattice.Borrow(), next = z.Lattice.Borrow();
        previous.Clear();
        current.Set(_start);
        double low = double.PositiveInfinity, high = double.NegativeInfinity, before = 0;
        for (int step = 0; step < Steps; step++)
        {
            _action.Run([_stage.Set(next, 1, StageKind.DampedHessian, current, z).Plus(-before, previous)]);
            double diagonal = next.Dot(current);
            next.Add(-diagonal, current);
            double after = next.Norm();
            (low, high) = (Math.Min(low, diagonal - before - after), Math.Max(high, diagonal + before + after));
            if (!(after > Exhausted * (high - low)))
            {
                break;
            }

            previous.Set(current);
            current.Set(1 / after, next);
            before = after;
        }

        double margin = Margin * (high - low) + Exhausted;
        return (low - margin, high + margin);
    }
}
