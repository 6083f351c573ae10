namespace LatticeWV.Models.Local.Compiled;

/// <summary>The real functions from which generated code makes the complex ones.</summary>
internal static class ElementaryFunctions
{
    public static Real Exp(Real x) => Real.Of(Vector.Exp, x);

    public static (Real Sin, Real Cos) SinCos(Real x) => (Real.Of(Vector.Sin, x), Real.Of(Vector.Cos, x));

    public static (Real Sinh, Real Cosh) SinhCosh(Real x)
    {
        Real exp = Exp(x), rising = 0.5 * exp, falling = 0.5 / exp;
        return (rising - falling, rising + falling);
    }

    /// <summary>arg(re + i im), lane by lane. It is π on the negative axis, whatever the sign of the zero.</summary>
    public static Vector<double> Angle(Vector<double> re, Vector<double> im)
    {
        Span<double> angles = stackalloc double[Vector<double>.Count];
        for (int lane = 0; lane < angles.Length; lane++)
        {
            angles[lane] = Math.Atan2(im[lane] + 0.0, re[lane]);
        }

        return new Vector<double>(angles);
    }
}
