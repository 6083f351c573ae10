using LatticeWV.Lattices;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>The sums Q behind a formula's <see cref="LatticeAction.Variates"/>: the action, the measured means and the terms.</summary>
internal sealed class VariateFormulas
{
    // Each costs two columns for each smoothing.
    private const int MostSums = 6;

    // The second derivatives go by pairs of variables.
    private const int MostVariables = 32;

    private readonly Graph _graph;
    private readonly Node[] _sums;

    public VariateFormulas(Formula formula)
    {
        _graph = formula.Graph;
        bool hasAny = formula is { Links: null, Dimensions: <= HoppingPolynomial.MostDirections } && Suits(formula.Density);
        Node[] all = hasAny ? [formula.Density, .. formula.Means, .. formula.Terms[..^1]] : [];
        _sums = [.. all.Where(Suits).DistinctBy(UpToFactor).Take(MostSums)];
        IEnumerable<Offset> separations =
            from sum in _sums
            from first in VariablesOf(sum)
            from second in VariablesOf(sum)
            where first.Component == second.Component
            select first.Offset - second.Offset;
        Separations = [.. separations.Distinct()];
    }

    public int Count => _sums.Length;

    /// <summary>The elements of B at these are the parameters.</summary>
    public Offset[] Separations { get; }

    /// <summary>Each site's share of w·∂Q − tr(B ∂²Q), where w is the vector.</summary>
    public Node[] AtSite() => [.. _sums.Select(sum => _graph.Sum(Derivatives.Of(sum).Select(ShareOf)))];

    private Node ShareOf(Partial slope)
    {
        IEnumerable<Node> trace =
            from curvature in Derivatives.Of(slope.Value)
            where curvature.Variable.Component == slope.Variable.Component
            let separation = Array.IndexOf(Separations, slope.Variable.Offset - curvature.Variable.Offset)
            select _graph.Leaf(new Parameter(separation, IsReal: true)) * curvature.Value;
        return _graph.Leaf(slope.Variable with { Field = Operand.Vector }) * slope.Value - _graph.Sum(trace);
    }

    // At a pole or a cut, integration by parts would leave a boundary term.
    private static bool Suits(Node sum) => VariablesOf(sum).Count() is > 0 and <= MostVariables
        && !Node.Below([sum]).Any(node => node.Operation is Call { IsEntire: false });

    private static IEnumerable<Variable> VariablesOf(Node sum) => Node.Below([sum]).Select(node => node.Operation).OfType<Variable>();

    private static Sum UpToFactor(Node node)
    {
        Summand[] summands = Graph.Open(node).Summands;
        return new Sum(0, [.. summands.Select(summand => summand with { Factor = summand.Factor / summands[0].Factor })]);
    }
}
