using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>
/// Where a coupling is 0 its term is not there. Yet √(c f) has the slope c f′/2√(c f), and c ln(c f) is 0 times infinity.
/// This finds the products in which a zero must win over such a factor. Other formulas have none, and pay nothing.
/// </summary>
internal sealed class ZeroCouplings
{
    private readonly HashSet<Node> _mayVanish = [], _mayBeSingular = [];

    /// <param name="nodes">Operands first.</param>
    public ZeroCouplings(Node[] nodes)
    {
        foreach (Node node in nodes)
        {
            if (node.Operation is Coupling { Table.HasZeros: true } || node.Operation.Operands.Any(_mayVanish.Contains))
            {
                _mayVanish.Add(node);
            }

            if (node.Operation is Call { IsEntire: false } || node.Operation.Operands.Any(_mayBeSingular.Contains))
            {
                _mayBeSingular.Add(node);
            }
        }
    }

    public bool MustSilence(Node factor, Node other) => _mayVanish.Contains(factor) && _mayBeSingular.Contains(other);
}
