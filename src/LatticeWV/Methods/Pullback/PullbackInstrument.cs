using LatticeWV.Tuning;

namespace LatticeWV.Methods.Pullback;

/// <summary>An instrument for this method's rounds, which finds the map traced at the chain's point.</summary>
internal abstract class PullbackInstrument : Instrument
{
    public override bool Measures => true;

    public sealed override void Read(Sighting sighting, Tally tally)
    {
        var transition = (PullbackTransition)sighting.Sampler.Transition;
        transition.Map.Trace(sighting.Chain.X);
        Read(transition, sighting, tally);
    }

    protected abstract void Read(PullbackTransition transition, Sighting sighting, Tally tally);
}
