using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>
/// The derivative of an action by one of its named parameters. The action is read once more, with a variable added to that
/// parameter. In the first reading it is a constant, so it costs the sweeps nothing. Symbols must refer to the graph meanwhile.
/// </summary>
internal sealed class ParameterSlope
{
    private static readonly Variable Shift = new(Operand.Point, Component: -1, Offset: default);

    private readonly Graph _graph;
    private readonly ActionTerms<Symbol> _action;

    public ParameterSlope(Graph graph, Site<Symbol> x, string observable, string parameter)
    {
        (_graph, Observable) = (graph, observable);
        _action = new ActionTerms<Symbol> { Shifted = (parameter, new Symbol(graph.Leaf(Shift))) };
        x.Model.Action(x, _action);
        if (!_action.Parameters.Contains(parameter))
        {
            throw new ArgumentException($"{observable} is a derivative by {parameter}, so the Action must take that from "
                + $"action.Parameter(\"{parameter}\", value)");
        }
    }

    public string Observable { get; }

    /// <summary>Of the local terms at one site.</summary>
    public Node OfDensity => Slopes([_graph.Sum(_action.ByName.Values.Select(term => term.Node))])[0];

    /// <summary>Of each element of a fermion's blocks.</summary>
    public IEnumerable<(Position Position, Node Value)> OfOperator(string fermion)
    {
        DiracOperator<Symbol> dirac = _action.Fermions[fermion].Operator;
        (Position Position, Node Value)[] elements = [.. FermionFormulas.Elements(dirac, dirac.Shape)];
        return elements.Select(element => element.Position).Zip(Slopes([.. elements.Select(element => element.Value)]));
    }

    private Node[] Slopes(Node[] roots) => _graph.Substitute(
        Derivatives.Vary(roots, variable => _graph.Constant(variable == Shift ? 1 : 0)),
        leaf => leaf == Shift ? _graph.Zero : _graph.Leaf(leaf));
}
