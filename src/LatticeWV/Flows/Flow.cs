using LatticeWV.Lattices;

namespace LatticeWV.Flows;

/// <summary>
/// The map x → z_t(x) of ż = ξ(z), in equal steps, so that it is one smooth map. Collective.
/// </summary>
/// <remarks>
/// A zero of exp(−S) draws the flow in within a finite time, and equal steps would cut a hole of weight O(h) around it.
/// With a guard, a step shrinks as its embedded error estimate passes the guard. The rule has no jumps, so the surface
/// stays continuous.
/// </remarks>
/// <param name="guard">The relative error estimate at which steps shrink, or null to keep them equal.</param>
internal sealed class Flow(FlowField field, int steps, double? guard = null)
{
    // Each short step about halves the time left to a zero.
    private const int MaxExtraSteps = 24;

    // Steps of half the size leave an error so much smaller.
    private const double GainOfHalving = 1 << DormandPrince.Order;

    // The usual control of a step's size (Hairer, Nørsett and Wanner, Sect. II.4): its least and greatest factor, and its margin.
    private const double LeastFactor = 0.1, GreatestFactor = 2, Caution = 0.8;

    // A step that would leave less than this part of a full one takes it along.
    private const double Rounding = 1e-12;

    public FlowField Field => @field;

    public int Steps => steps;

    public int MaxSteps => guard is null ? steps : 2 * steps + MaxExtraSteps;

    public DormandPrince Stepper { get; } = new(field);

    /// <summary>z = z_t(x). Returns false if the flow ran into a zero; one that blows up leaves NaN or infinities.</summary>
    /// <param name="path">Where to keep the steps, if vectors are to follow.</param>
    public bool Run(Field x, double t, Field z, FlowPath? path = null)
    {
        Lattice lattice = field.Lattice;
        using Field y1 = lattice.Borrow(), y2 = lattice.Borrow(), y3 = lattice.Borrow(), y4 = lattice.Borrow(), y5 = lattice.Borrow();
        StageValues y = default;
        (y[0], y[1], y[2], y[3], y[4], y[5], y[6]) = (x, y1, y2, y3, y4, y5, z);
        if (t == 0)
        {
            z.Set(x);
            return true;
        }

        if (guard is not { } limit)
        {
            RunEvenly(ref y, t, z, path);
        }
        else if (!RunGuarded(ref y, t, z, path, limit * Math.Sqrt(lattice.Variables)))
        {
            return false;
        }

        path?.RecordEnd(z);
        field.Geometry.Retract(z);
        return true;
    }

    /// <summary>The relative error of a z from <see cref="Run"/>, by comparison with steps of half the size. NaN if those fail.</summary>
    public double RelativeError(Field x, double t, Field z)
    {
        using Field finer = field.Lattice.Borrow();
        if (t == 0)
        {
            return 0;
        }

        return new Flow(field, 2 * steps, guard / GainOfHalving).Run(x, t, finer)
            ? GainOfHalving / (GainOfHalving - 1) * finer.DistanceTo(z) / field.Geometry.SizeOf(finer)
            : double.NaN;
    }

    private void RunEvenly(ref StageValues y, double t, Field z, FlowPath? path)
    {
        for (int step = 0; step < steps; step++, y[0] = y[6])
        {
            path?.Provide(step, ref y, step == steps - 1 ? z : null);
            Stepper.Advance(t / steps, y);
            path?.Record(t / steps, y);
        }
    }

    private bool RunGuarded(ref StageValues y, double t, Field z, FlowPath? path, double limit)
    {
        using Field even = field.Lattice.Borrow(), odd = field.Lattice.Borrow();
        double longest = Math.Abs(t) / steps, left = Math.Abs(t), size = longest;
        for (int step = 0, trials = 0; step < MaxSteps && trials < 2 * MaxSteps; trials++)
        {
            bool isLast = size >= left - Rounding * longest;
            size = isLast ? left : size;
            y[6] = isLast ? z : step % 2 == 0 ? even : odd;
            path?.Provide(step, ref y, isLast ? z : null);
            double h = Math.CopySign(size, t);
            Stepper.Advance(h, y);
            (double error, bool turnsBack) = Stepper.Assess(h, y);
            double margin = limit / error;
            if (!(margin >= 1))
            {
                size *= double.MaxNumber(LeastFactor, Math.Cbrt(margin));
                continue;
            }

            // Close to a zero even a step across it has a small error. Such a flow would arrive with a meaningless Jacobian.
            if (turnsBack)
            {
                return false;
            }

            path?.Record(h, y);
            if (isLast)
            {
                return true;
            }

            (y[0], left, step) = (y[6], left - size, step + 1);
            size = Math.Min(longest, size * Math.Min(GreatestFactor, Caution * Math.Pow(margin, 1.0 / DormandPrince.Order)));
        }

        return false;
    }
}
