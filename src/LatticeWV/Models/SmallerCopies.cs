namespace LatticeWV.Models;

/// <summary>The formulas of a local model on another lattice.</summary>
internal static class SmallerCopies
{
    /// <summary>Null if they do not fit it.</summary>
    public static Model? Of(LocalModel model, int[] extents)
    {
        try
        {
            LocalModel copy = model is LinkModel links ? new WithLinks(links, extents) : new Flat(model, extents);
            return copy.Observables.Count > 0 ? copy : null;
        }
        catch (Exception fault) when (fault is ArgumentException or IndexOutOfRangeException or InvalidOperationException)
        {
            // A user's formulas may count on the lattice that they were written for.
            return null;
        }
    }

    private sealed class Flat(LocalModel large, int[] extents) : LocalModel
    {
        public override IReadOnlyList<int> Extents => extents;

        public override int Components => large.Components;

        public override bool IsEntire => large.IsEntire;

        public override bool IsReal => large.IsReal;

        internal override bool IsBuiltIn => large.IsBuiltIn;

        internal override string? WhyFlowStaysReal => large.WhyFlowStaysReal;

        public override bool IsAngle(int component) => large.IsAngle(component);

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => large.Action(x, action);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => large.Observe(x, measure);
    }

    private sealed class WithLinks(LinkModel large, int[] extents) : LinkModel
    {
        public override IReadOnlyList<int> Extents => extents;

        public override int Colours => large.Colours;

        public override int Links => large.Links;

        public override int Scalars => large.Scalars;

        public override bool IsGaugeInvariant => large.IsGaugeInvariant;

        public override bool IsEntire => large.IsEntire;

        public override bool IsReal => large.IsReal;

        internal override bool IsBuiltIn => large.IsBuiltIn;

        public override bool IsAngle(int component) => large.IsAngle(component);

        public override void Action<T>(Site<T> x, ActionTerms<T> action) => large.Action(x, action);

        public override void Observe<T>(Site<T> x, Measurements<T> measure) => large.Observe(x, measure);
    }
}
