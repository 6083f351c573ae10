using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Checking;

/// <summary>
/// Looks for a ray of real configurations along which Re S falls without end, so that the integral diverges. It tries the uniform
/// fields, a random one, and those to which a descent leads. An action that only levels off, as an angle's does, passes.
/// </summary>
internal static class ConvergenceCheck
{
    // A ray is followed to the first radius in any case, and to the second for as long as Re S falls.
    private const double FarRadius = 1e6, FarthestRadius = 1e15, Growth = 4;

    // An action that oscillates falls at a few radii in a row by chance, but not at so many.
    private const int LeastFallingPoints = 12;
    private const double LeastFall = 30, VastFall = 1e12;

    // Re S below this part of |S| may be the rounding of Im S.
    private const double Rounding = 1e-9;

    public static Finding Run(Model model)
    {
        LatticeAction action = model.Bind(model.CreateLattice());
        Geometry geometry = model.CreateGeometry(action.Lattice);
        bool isCompact = model is LinkModel { Scalars: 0 };
        bool diverges = !isCompact && Directions(action).Any(direction => FallsWithoutEnd(action, geometry, direction));
        return Finding.Exact("convergence", diverges ? "Re S falls without end" : "Re S is bounded below on the rays tried", diverges
            ? "The integral diverges: Re S falls without end towards large real values of the variables. "
                + "The weight is exp(-S), so look at the sign of S and of its highest power."
            : null);
    }

    private static IEnumerable<Field> Directions(LatticeAction action)
    {
        Lattice lattice = action.Lattice;
        using Field direction = lattice.Borrow();
        foreach (double sign in (double[])[1, -1])
        {
            direction.SetUniform(_ => sign);
            yield return direction;

            new RandomStream(0, 0, 0).FillGaussian(direction);
            direction.SetRealPart(direction);
            direction.Set(sign, direction);
            yield return direction;

            foreach (double width in (double[])[1, 30])
            {
                direction.Set(width, direction);
                using Field foot = lattice.Borrow();
                foot.Set(direction);
                Descent.Run(action, foot);
                foot.Set(Math.Sqrt(lattice.Variables) / foot.Norm(), foot);
                yield return foot;
            }
        }
    }

    // Where S overflows after a fall, a term may have overflowed that a higher power would have beaten, unless the fall is vast.
    private static bool FallsWithoutEnd(LatticeAction action, Geometry geometry, Field direction)
    {
        using Field x = action.Lattice.Borrow(), origin = action.Lattice.Borrow(), step = action.Lattice.Borrow();
        geometry.DrawPoint(default, spread: 0, origin);
        double last = double.NaN, top = double.NaN;
        int falling = 0;
        for (double radius = 1 / Growth; radius < (falling > 0 ? FarthestRadius : FarRadius); radius *= Growth)
        {
            step.Set(radius, direction);
            geometry.Move(origin, step, x);
            Complex value = action.Value(x);
            if (!Complex.IsFinite(value))
            {
                return falling > 0 && top - last > VastFall;
            }

            bool falls = value.Real < last - Rounding * value.Magnitude;
            (falling, top, last) = falls ? (falling + 1, top, value.Real) : (0, value.Real, value.Real);
        }

        return falling >= LeastFallingPoints && top - last > LeastFall;
    }
}
