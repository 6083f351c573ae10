using LatticeWV.Lattices;
using LatticeWV.Models.AutoDiff;

namespace LatticeWV.Models.Local;

/// <summary>One site among fixed random variables. It tells local models apart without a field of the whole lattice.</summary>
internal sealed class SampleSite : ISiteValues<PlainNumber>
{
    private const double Size = 0.3;

    /// <summary>L(x), then all that is measured, scaled so as to depend on the way in which it is summed.</summary>
    public static Complex[] Values(LocalModel model)
    {
        var x = new Site<PlainNumber>(model, new SampleSite());
        var action = new ActionTerms<PlainNumber>();
        var measure = new Measurements<PlainNumber>(model.Extents[0]);
        model.Action(x, action);
        model.Observe(x, measure);
        return
        [
            action.ByName.Values.Aggregate(Complex.Zero, (sum, term) => sum + term.Value),
            .. from one in measure.All from value in one.Values select (1 + (int)one.Measurement.Kind) * value.Value,
        ];
    }

    public PlainNumber Variable(int component, Offset offset) =>
        Size * new Complex(RandomAt(offset).Uniform(2 * component), RandomAt(offset).Uniform(2 * component + 1));

    // A mean with random weights, in which every site counts.
    public PlainNumber Coupling(CouplingTable table, Offset offset)
    {
        RandomStream random = RandomAt(offset).Skip(1);
        return table.Values.Select((value, site) => random.Uniform(site) * value).Aggregate(Complex.Add) / table.Values.Count;
    }

    private static RandomStream RandomAt(Offset offset) => new(offset.Key, 0, 0);
}
