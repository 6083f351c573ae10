using LatticeWV.Models;

namespace LatticeWV.Tests.Models;

/// <summary>Links beside a scalar, with a long loop, a true inverse and a determinant.</summary>
internal sealed class ScalarAndLinks(int colours, params int[] extents) : LinkModel
{
    public override IReadOnlyList<int> Extents => extents;

    public override int Colours => colours;

    public override int Scalars => 1;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        LinkMatrix<T> bottom = x.Link(0) * x.Forward(0).Link(0), top = x.Forward(1).Link(0) * x.Forward(1).Forward(0).Link(0);
        LinkMatrix<T> rectangle = bottom * x.Forward(0).Forward(0).Link(1) * (x.Link(1) * top).Inverse;
        action.Add("mass", x[0] * x[0] + 0.3 * x[0] * x.Forward(1)[0]);
        action.Add("coupling", new Complex(-0.4, 0.3) * (1 + 0.2 * x[0]) * rectangle.Trace);
        action.Add("quarks", (5 - rectangle).Inverse.Trace - T.Log((4 + rectangle).Determinant));
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.PolyakovLoop("loop", x[0] * x.Link(0), isReal: false);
}

/// <summary>A plaquette that lacks an inverse.</summary>
internal sealed class OpenPlaquette : LinkModel
{
    public override IReadOnlyList<int> Extents => [2, 2];

    public override int Colours => 2;

    public override void Action<T>(Site<T> x, ActionTerms<T> action) =>
        action.Add("plaquette", T.I * (x.Link(0) * x.Forward(0).Link(1) * x.Forward(1).Link(0).Inverse * x.Link(1)).Trace);

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("trace", x.Link(0).Trace);
}

/// <summary>One site that declares and reads whatever it is told to.</summary>
internal sealed class MisusedLinks(int colours = 2, int links = 1, int link = 0, int row = 0, int? scalar = null) : LinkModel
{
    public override IReadOnlyList<int> Extents => [1];

    public override int Colours => colours;

    public override int Links => links;

    public override void Action<T>(Site<T> x, ActionTerms<T> action) => action.Add("term", scalar is { } k ? x[k] : x.Link(link)[row, 0]);

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("one", 1);
}
