using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Starts;

/// <summary>Makes starts on the real surface that lie in other regions than the chain, if there are any. Collective.</summary>
/// <param name="size">The typical size of one variable of the chain.</param>
internal sealed class Dispersal(Sampler sampler, double size)
{
    // Enough to warm a start up from the foot of its well, and then to see the region that it can reach from there.
    private const int WarmingUpdates = 12, RoamingUpdates = 32;

    // Starts come in pairs of opposite sign: a uniform field nearby, a random one further out, and a uniform one far away.
    private const double Near = 1.5, Further = 6, Far = 30;

    // On a flowed surface it makes so many updates with each of these parts of the step size.
    private const int EasingUpdates = 3;
    private static readonly double[] EasingSteps = [0.2, 0.5];

    /// <summary>Puts a walker far out, and lets it settle. The sampler must be configured for the real surface.</summary>
    /// <returns>False if it cannot get there, or there is no time left.</returns>
    public bool Place(Walker walker, int start, Func<Update, bool> hasTime)
    {
        Throw(walker.Chain, start);
        return (!sampler.Model.NeedsFlow || sampler.Transition.Settle(walker.Chain))
            && Enumerable.Range(0, WarmingUpdates).All(_ => hasTime(walker.Step(isLenient: true)));
    }

    /// <summary>
    /// Lets it roam, and leaves it where one of the landmarks was most extreme. A flow may cut off what the real surface visits freely.
    /// </summary>
    public bool Roam(Walker walker, int start, Func<Update, bool> hasTime)
    {
        int[] known = [.. walker.Path[^1].Index().Where(one => !double.IsNaN(one.Item)).Select(one => one.Index)];
        int landmark = known.Length > 0 ? known[start / 2 % known.Length] : 0;
        using Field best = sampler.Lattice.Borrow();
        best.Set(walker.Chain.X);
        double record = SignOf(start) * walker.Path[^1][landmark];
        for (int i = 0; i < RoamingUpdates; i++)
        {
            if (!hasTime(walker.Step()))
            {
                return false;
            }

            if (SignOf(start) * walker.Path[^1][landmark] > record)
            {
                record = SignOf(start) * walker.Path[^1][landmark];
                best.Set(walker.Chain.X);
            }
        }

        walker.Chain.X.Set(best);
        return true;
    }

    /// <summary>
    /// Brings it to a method's surface, where it arrives far from equilibrium and would be stuck at the full step size.
    /// </summary>
    /// <returns>False if it cannot get there, or there is no time left.</returns>
    public bool Lift(Walker walker, TunedSettings settings, Func<Update, bool> hasTime)
    {
        bool Ease(double part)
        {
            sampler.Configure(settings with { Stride = settings.Stride with { Size = part * settings.Stride.Size } });
            return sampler.Transition.Settle(walker.Chain)
                && Enumerable.Range(0, EasingUpdates).All(_ => hasTime(walker.Step(isLenient: true)));
        }

        return EasingSteps.All(Ease);
    }

    private static int SignOf(int start) => start % 2 == 0 ? 1 : -1;

    private void Throw(ChainState chain, int start)
    {
        // Where Re S does not confine real variables there is no descent, and a far start would lodge wherever the flow leaves it.
        bool canDescend = !sampler.Model.NeedsFlow;
        int kind = canDescend ? start / 2 % 3 : 0;
        double width = kind switch { 0 => Near * size, 1 => Further * size, _ => Far * Math.Max(size, 1) };
        Geometry geometry = sampler.Model.CreateGeometry(sampler.Lattice);
        geometry.DrawPoint(sampler.Random(chain), width, chain.X);
        if (geometry is not FlatGeometry)
        {
            return;
        }

        if (kind != 1)
        {
            chain.X.SetUniform(_ => SignOf(start) * width);
        }

        if (canDescend)
        {
            Descent.Run(sampler.Action, chain.X);
        }
    }
}
