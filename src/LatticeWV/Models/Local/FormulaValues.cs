using LatticeWV.Lattices;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>A formula at one site among random variables, for its <see cref="CodeSignature"/>. It needs no field of the lattice.</summary>
internal sealed class FormulaValues(Formula formula)
{
    private readonly Node[] _nodes = Node.Below([.. formula.Terms, .. formula.Measured]);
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
        ];
    }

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
