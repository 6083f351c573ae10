using System.Diagnostics;

namespace LatticeWV.Models.Local.Symbolic;

/// <summary>∂L(x)/∂z for one variable z near x, or something made from that.</summary>
internal readonly record struct Partial(Variable Variable, Node Value);

/// <summary>Differentiates the formula at one site.</summary>
internal static class Derivatives
{
    /// <summary>The derivative by each variable that the formula has, in one backward pass.</summary>
    public static Partial[] Of(Node formula)
    {
        Graph graph = formula.Graph;
        List<Partial> partials = [];
        var adjoints = new Dictionary<Node, Node> { [formula] = graph.Constant(1) };
        foreach (Node node in Enumerable.Reverse(Node.Below([formula])))
        {
            if (node.Operation is Variable variable)
            {
                partials.Add(new Partial(variable, adjoints[node]));
            }

            foreach ((Node operand, Node slope) in Slopes(node))
            {
                adjoints[operand] = adjoints.GetValueOrDefault(operand, graph.Zero) + slope * adjoints[node];
            }
        }

        partials.Reverse();
        return [.. partials];
    }

    /// <summary>How the partials change, to first order, when each variable changes by the given amount. One forward pass.</summary>
    public static Partial[] Vary(Partial[] partials, Func<Variable, Node> change) =>
        [.. partials.Zip(Vary([.. partials.Select(partial => partial.Value)], change), (partial, value) => partial with { Value = value })];

    /// <summary>The same for any holomorphic expressions.</summary>
    public static Node[] Vary(Node[] roots, Func<Variable, Node> change)
    {
        Dictionary<Node, Node> changes = [];
        foreach (Node node in Node.Below(roots))
        {
            changes[node] = node.Operation is Variable variable
                ? change(variable)
                : node.Graph.Sum(Slopes(node).Select(one => one.Slope * changes[one.Operand]));
        }

        return [.. roots.Select(root => changes[root])];
    }

    private static IEnumerable<(Node Operand, Node Slope)> Slopes(Node node) => node.Operation switch
    {
        Leaf => [],
        Sum sum => sum.Summands.Select(summand => (summand.Node, node.Graph.Constant(summand.Factor))),
        Product(Node left, Node right) => [(left, right), (right, left)],
        Call(Function.Inverse, Node z) => [(z, -1 * (node * node))],
        Call(Function.Exp, Node z) => [(z, node)],
        Call(Function.Log, Node z) => [(z, z.Apply(Function.Inverse))],
        Call(Function.Sin, Node z) => [(z, z.Apply(Function.Cos))],
        Call(Function.Cos, Node z) => [(z, -1 * z.Apply(Function.Sin))],
        Call(Function.Tanh, Node z) => [(z, z.Apply(Function.Sech) * z.Apply(Function.Sech))],
        Call(Function.Sech, Node z) => [(z, -1 * (node * z.Apply(Function.Tanh)))],
        Call(Function.Atan, Node z) => [(z, PoleAt(Complex.ImaginaryOne, z) * PoleAt(-Complex.ImaginaryOne, z))],
        Call(Function.Power, Node z) { Exponent: var p } => [(z, p.Value * z.Power(p with { Whole = p.Whole - 1 }))],
        _ => throw new UnreachableException("A formula is holomorphic, and is differentiated before it is shifted."),
    };

    private static Node PoleAt(Complex pole, Node z) => (z - z.Graph.Constant(pole)).Apply(Function.Inverse);
}
