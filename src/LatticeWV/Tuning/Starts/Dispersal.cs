using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Sampling;

namespace LatticeWV.Tuning.Starts;

/// <summary>Makes starts that lie in other regions than the chain, if there are any. Each chain of a batch makes one.</summary>
/// <param name="first">The number of the batch's first start.</param>
/// <param name="size">The typical size of one variable of the chain.</param>
internal sealed class Dispersal(int first, int count, double size)
{
    // Enough to warm a start up from the foot of its well, and then to see the region that it can reach from there.
    private const int WarmingUpdates = 12, RoamingUpdates = 32;

    // It arrives on a deformed surface far from equilibrium, and makes so many updates with each of these parts of the step size.
    private const int EasingUpdates = 3;
    private static readonly double[] EasingSteps = [0.2, 0.5];

    // Starts come in pairs of opposite sign. In units of the size, each pair is a uniform field or a random one, or has some of both.
    private static readonly (double Uniform, double Random)[] Throws = [(1.5, 0), (0, 6), (30, 0), (0, 1), (0.3, 0.3), (0.7, 0)];

    /// <summary>As many as differ in kind.</summary>
    public static int Kinds => 2 * Throws.Length;

    /// <summary>Brings the starts to the surface of the plan's settings. A start that cannot get there stays behind.</summary>
    /// <param name="isGradual">Whether they go by way of nearer surfaces. There they might leave a region that only the last has.</param>
    public void Run(Plan plan, bool isDeformed, bool isGradual)
    {
        Round Walk(TunedSettings settings, int length) => plan.Walk(length) with { Settings = settings, Chains = count, IsLenient = true };
        plan.Rounds.Run(Walk(plan.PlainHmc, WarmingUpdates) with { Prepare = Throw });
        if (!isDeformed)
        {
            return;
        }

        plan.Rounds.Run(Walk(plan.PlainHmc, RoamingUpdates) with { IsLenient = false, Instruments = [new Extreme(first)] });
        IEnumerable<Round> easing =
            from settings in (isGradual ? plan.Settings.Approach() : []).Append(plan.Settings)
            from part in EasingSteps
            let stride = settings.Stride with { Size = part * settings.Stride.Size }
            select Walk(settings with { Stride = stride, Heat = null }, EasingUpdates);
        foreach ((int index, Round round) in easing.Index())
        {
            plan.Rounds.Run(round with { Prepare = index == 0 ? Extreme.Return : null });
        }
    }

    private static int SignOf(int start) => start % 2 == 0 ? 1 : -1;

    private void Throw(Sampler sampler, ChainState chain)
    {
        // Where Re S does not confine real variables there is no descent, and a far start would lodge wherever the flow leaves it.
        int start = first + chain.Index;
        bool canDescend = !sampler.Model.NeedsFlow;
        (double uniform, double random) = Throws[canDescend ? start / 2 % Throws.Length : 0];
        Geometry geometry = sampler.Model.CreateGeometry(sampler.Lattice);
        chain.Resize(1);
        (chain.FlowTime, chain.IsComplex) = (0, false);
        chain.Updates++;
        geometry.DrawPoint(sampler.Random(chain), geometry is FlatGeometry ? random * size : (uniform + random) * size, chain.X);
        if (geometry is not FlatGeometry)
        {
            return;
        }

        if (canDescend && start >= Kinds)
        {
            MakeStatic(sampler.Random(chain), (1 + start % 3) * size, chain.X);
            return;
        }

        using Field shift = sampler.Lattice.Borrow();
        shift.SetUniform(_ => SignOf(start) * uniform * (uniform > 10 ? Math.Max(size, 1) : size));
        chain.X.Add(1, shift);
        if (canDescend && uniform + random > 1 && sampler.Transition.NoisyAction is null)
        {
            Descent.Run(sampler.Action, chain.X);
        }
        else if (!canDescend)
        {
            DrawIn(sampler, chain);
        }
    }

    // Halves a start until its flow is tame, and its action within reach of the usual N/2.
    private static void DrawIn(Sampler sampler, ChainState chain)
    {
        const int MostHalvings = 10, MostActionPerVariable = 1, Leeway = 30;
        using Field z = sampler.Lattice.Borrow();
        for (int halvings = 0; halvings < MostHalvings; halvings++, chain.X.Set(0.5, chain.X))
        {
            if (sampler.Transition.Settle(chain))
            {
                sampler.Transition.Flow(chain, z);
                if (Math.Abs(sampler.Action.Value(z).Real) < MostActionPerVariable * sampler.Model.Variables + Leeway)
                {
                    return;
                }
            }
        }
    }

    // Later starts are random in space and constant in time, as mean fields are. Each favours a state of its own.
    private static void MakeStatic(RandomStream random, double largest, Field x)
    {
        Lattice lattice = x.Lattice;
        long slice = lattice.Volume / lattice.Decomposition.Extents[0];
        for (int component = 0; component < lattice.Components; component++)
        {
            for (int site = 0; site < lattice.Layout.Sites; site++)
            {
                x[component, site] = largest * (2 * random.Uniform(component * slice + lattice.GlobalSite(site) % slice) - 1);
            }
        }
    }

    /// <summary>Keeps the point at which one landmark was most extreme. A flow may cut off what the real surface visits freely.</summary>
    private sealed class Extreme(int first) : Instrument
    {
        private const string Name = "extreme";

        public static void Return(Sampler sampler, ChainState chain) => chain.TakePosition(chain.Branch(Name) ?? chain);

        public override void Read(Sighting sighting, Tally tally)
        {
            (ChainState chain, int start) = (sighting.Chain, first + sighting.Chain.Index);
            double[] known = Array.FindAll(LandmarkMeter.At(sighting), double.IsFinite);
            double value = SignOf(start) * known.ElementAtOrDefault(start / 2 % Math.Max(1, known.Length));
            List<double> record = chain.Part<List<double>>(Name);
            if (sighting.Progress == 0 || value > record[0])
            {
                record.Clear();
                record.Add(value);
                chain.Branch(Name, origin: () => chain).TakePosition(chain);
            }
        }
    }
}
