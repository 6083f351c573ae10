using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>A formula at one site among random variables, for its <see cref="CodeSignature"/>. It needs no field of the lattice.</summary>
internal sealed class FormulaValues(Formula formula)
{
    private readonly Node[] _nodes =
        Node.Below([.. formula.Terms, .. formula.Measured, .. formula.Fermions.Values, .. formula.Fermions.Probes]);
    private readonly Dictionary<CouplingTable, Complex> _checksums = [];

    /// <summary>L(x), then all that is measured, scaled so as to depend on the way in which it is summed.</summary>
    public Complex[] At(CodeSignature.Draw draw)
    {
        var values = new Complex[_nodes[^1].Id + 1];
        foreach (Node node in _nodes)
        {
            values[node.Id] = node.Operation switch
            {
                Variable variable => draw.Variable(variable.Component, variable.Offset.Key),
                Coupling coupling => ValueOf(coupling, draw.Random.Skip(1)),
                Sum sum => sum.Summands.Aggregate(sum.Constant, (total, summand) => total + summand.Factor * values[summand.Node.Id]),
                Product product => ComplexFunctions.Product(values[product.Left.Id], values[product.Right.Id]),
                Call call => call.At(values[call.Argument.Id]),
                _ => throw new System.Diagnostics.UnreachableException(),
            };
        }

        int kinds = formula.Measurements.Aggregate(1, (sum, one) => (3 * sum + (int)one.Kind) % 101);
        return
        [
            formula.Terms.Aggregate(Complex.Zero, (sum, term) => sum + values[term.Id]),
            .. formula.Measured.Select(node => values[node.Id]),
            kinds,
            .. formula.Fermions.All.SelectMany(fermion => OfFermion(fermion, values)),
        ];
    }

    private IEnumerable<Complex> OfFermion(Fermion fermion, Complex[] values)
    {
        Complex Mixture(BlockOperator matrix, Node[] nodes) => matrix.Entries.Aggregate(Complex.Zero, (sum, entry) =>
            sum + WeightOf(entry.Position) * entry.Factor * values[nodes[entry.Value].Id]);
        Complex Measured(BlockOperator matrix) => Mixture(matrix, formula.Fermions.Probes);
        return
        [
            fermion.Power,
            Mixture(fermion.Operator, formula.Fermions.Values),
            .. fermion.Bilinears.Select(bilinear => (1 + bilinear.Observable) * Measured(bilinear.Operator)),
            .. fermion.Mesons.SelectMany(meson => new[] { Measured(meson.Source), Measured(meson.Sink), meson.IsSinglet ? 1 : 0 }),
        ];
    }

    // Another for each position.
    private static Complex WeightOf(Position at) =>
        Complex.FromPolarCoordinates(1, at.Leg.Step * (1 + at.Leg.Direction) + Math.Sqrt(2) * at.Row + Math.Sqrt(3) * at.Column);

    // Its value at a random site, plus a sum in which every site counts.
    private Complex ValueOf(Coupling coupling, RandomStream random)
    {
        IReadOnlyList<Complex> table = coupling.Table.Values;
        if (!_checksums.TryGetValue(coupling.Table, out Complex checksum))
        {
            Complex sum = table.Select((value, site) => Math.Sin(site + 1) * value).Aggregate(Complex.Add);
            _checksums[coupling.Table] = checksum = sum / Math.Sqrt(table.Count);
        }

        return coupling.Table.At((long)(random.Uniform(0) * table.Count), coupling.Offset) + checksum;
    }
}
