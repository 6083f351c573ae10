using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Local;

namespace LatticeWV.Tests.Models;

/// <summary>Every function, shape of term and kind of observable. Its action and gradient do not vanish at z = 0.</summary>
internal sealed class Everything(params int[] extents) : LocalModel
{
    public override IReadOnlyList<int> Extents => extents;

    public override int Components => 2;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        int last = extents.Length - 1;
        T a = x[0], b = x[1];
        action.Add("site", 3 + a + T.Exp(a * b) + T.Log(4 + b) * T.Sqrt(3 + a) + T.Sinh(a) / T.Cosh(b) + T.Pow(2 + a, -3));
        action.Add("site", T.Tan(a) * T.Tanh(b) + T.Atan(a * b) + T.Pow(2 + b, 1.5) * T.I);
        for (int nu = 0; nu < extents.Length; nu++)
        {
            T coupling = x.Coupling(n => new Complex(1 + n[nu], 0.1 * n[0]));
            action.Add("link", coupling * T.Cos(a - x.Forward(nu)[1]) + x.Backward(nu).Coupling(n => n[last]) * a * x.Backward(nu)[0]);
        }

        action.Add("corner", T.Sin(a * x.Forward(0)[1] * x.Forward(0).Forward(last)[0] * x.Forward(last)[1]));
        action.Add("far", b * x.Forward(last).Forward(last).Backward(0)[1]);
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure)
    {
        measure.Mean("one", 1);
        measure.SliceCorrelator("slices", T.Exp(x[0]), x.Forward(0)[1]);
        measure.Product("product", [x[0], T.Exp(x[1]), x.Forward(0)[0]]);
        measure.Product("product", [x[1], x[1]]);
        measure.PointCorrelator("points", T.Cos(x[1]), x[0] + 1, lastTime: extents[0] - 1);
        measure.Mean("far", x[0] * x.Forward(0).Forward(0)[1]);
    }
}

/// <summary>The traces of plaquettes of 3 × 3 matrices: a formula that must be compiled in many pieces.</summary>
internal sealed class MatrixPlaquettes(params int[] extents) : LocalModel
{
    private const int N = 3;

    public override IReadOnlyList<int> Extents => extents;

    public override int Components => extents.Length * N * N;

    public override void Action<T>(Site<T> x, ActionTerms<T> action)
    {
        for (int nu = 0; nu < extents.Length; nu++)
        {
            for (int mu = 0; mu < nu; mu++)
            {
                T[] loop = Times(Times(Link(x, mu), Link(x.Forward(mu), nu)), Times(Link(x.Forward(nu), mu), Link(x, nu)));
                action.Add("plaquette", new Complex(2, 1) * (loop[0] + loop[4] + loop[8]));
            }
        }
    }

    public override void Observe<T>(Site<T> x, Measurements<T> measure) => measure.Mean("first", x[0]);

    private static T[] Link<T>(Site<T> x, int mu)
        where T : unmanaged, IComplexNumber<T> => [.. Enumerable.Range(mu * N * N, N * N).Select(component => x[component])];

    private static T[] Times<T>(T[] a, T[] b)
        where T : unmanaged, IComplexNumber<T> =>
    [
        .. from i in Enumerable.Range(0, N)
           from j in Enumerable.Range(0, N)
           select Enumerable.Range(0, N).Aggregate(T.Zero, (sum, k) => sum + a[i * N + k] * b[k * N + j]),
    ];
}

/// <summary>A local model summed site by site on the tape, which shares nothing with the compiled kernels.</summary>
/// <param name="weights">Those of the terms. Left out, they are 1.</param>
internal sealed class SiteBySite(LocalModel model, Complex[] weights = null) : AutoDiffModel
{
    private readonly Box _box = new(new int[model.Extents.Count], [.. model.Extents]);

    public override IReadOnlyList<int> Extents => model.Extents;

    public override int Components => model.Components;

    public override IReadOnlyList<Observable> Observables => model.Observables;

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T sum = 0;
        foreach (Site<T> x in Sites(z.ToArray()))
        {
            var action = new ActionTerms<T>();
            model.Action(x, action);
            sum = action.ByName.Values.Select((term, k) => (weights?[k] ?? 1) * term).Aggregate(sum, (a, b) => a + b);
        }

        return sum;
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values)
    {
        Measurements<T>[] atSites = [.. Sites(z.ToArray()).Select(x => Measure(x))];
        int volume = atSites.Length, slice = _box.Stride(0), filled = 0;
        foreach ((int k, Measurement measurement) in atSites[0].All.Select(one => one.Measurement).Index())
        {
            Complex At(int site, int which) => atSites[site % volume].All[k].Values[which].Value;
            Complex Mean(int which) => Sum(volume, x => At(x, which)) / volume;
            for (int t = 0; t < measurement.Count; t++)
            {
                values[filled++] = measurement.Kind switch
                {
                    MeasurementKind.Mean => Mean(0),
                    MeasurementKind.Product => Mean(0) * Mean(1) * Mean(2) + Mean(3) * Mean(4), // That of Everything.
                    MeasurementKind.PointCorrelator => Sum(slice, n => At(n, 0) * At(t * slice + n, 1)) / slice,
                    _ => Sum(volume, x => At(x, 0) * Sum(slice, n => At((x / slice + t) * slice + n, 1))) / volume,
                };
            }
        }
    }

    private static Complex Sum(int count, Func<int, Complex> term) => Enumerable.Range(0, count).Select(term).Aggregate(Complex.Add);

    private Measurements<T> Measure<T>(Site<T> x)
        where T : unmanaged, IComplexNumber<T>
    {
        var measure = new Measurements<T>(Extents[0]);
        model.Observe(x, measure);
        return measure;
    }

    private IEnumerable<Site<T>> Sites<T>(T[] z)
        where T : unmanaged, IComplexNumber<T> =>
        Enumerable.Range(0, (int)_box.Volume).Select(site => new Site<T>(model, new Around<T>(_box, site, z)));

    private sealed class Around<T>(Box box, int site, T[] z) : ISiteValues<T>
        where T : unmanaged, IComplexNumber<T>
    {
        public T Variable(int component, Offset offset) => z[component * box.Volume + Moved(offset)];

        public T Coupling(CouplingTable table, Offset offset) => table.Values[Moved(offset)];

        private int Moved(Offset offset) =>
            box.Size.Select((size, nu) => (box.Coordinate(site, nu) + offset.Steps[nu] + 4 * size) % size * box.Stride(nu)).Sum();
    }
}
