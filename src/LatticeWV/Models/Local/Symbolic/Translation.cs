namespace LatticeWV.Models.Local.Symbolic;

/// <summary>Moves expressions between sites, so that a sweep writes only its own site and reads only nearest neighbours.</summary>
internal static class Translation
{
    /// <summary>Working out this many nodes again costs about as much as storing a value and fetching it in another pass.</summary>
    private const int MostNodesRepeated = 8;

    /// <summary>
    /// From the partials of L to those of S = Σ_x L(x), for each component: ∂S/∂z(x) = Σ_s [∂L/∂z(+s)](x − s).
    /// </summary>
    public static Node[] Gather(Graph graph, IEnumerable<Partial> partials, int components)
    {
        ILookup<int, Node> shares = partials
            .OrderBy(partial => partial.Variable.Offset.Length)
            .ToLookup(partial => partial.Variable.Component, partial => Move(partial.Value, -partial.Variable.Offset));
        return [.. Enumerable.Range(0, components).Select(component => graph.Sum(shares[component]))];
    }

    /// <summary>The same expressions, in which variables beyond the nearest neighbours arrive one step a pass.</summary>
    public static Node[] Relay(Graph graph, IReadOnlyList<Node> roots) => graph.Substitute(roots, leaf =>
    {
        if (leaf is not Variable { Offset.Length: > 1 } far)
        {
            return graph.Leaf(leaf);
        }

        Offset first = far.Offset.FirstStep;
        return ShiftBy(graph.Leaf(far with { Offset = first }), far.Offset - first);
    });

    // The value of a node at x + offset.
    private static Node Move(Node node, Offset offset)
    {
        if (offset.Length == 0)
        {
            return node;
        }

        Graph graph = node.Graph;
        Sum sum = Graph.Open(node);
        return graph.Constant(sum.Constant) + graph.Sum(sum.Summands.Select(summand => summand.Factor * Moved(summand.Node)));

        Node Moved(Node part) => part.IsLeaf || IsCheapToRepeat(part, offset)
            ? graph.Substitute([part], leaf => graph.Leaf(Move(leaf, offset)))[0]
            : ShiftBy(part, offset);
    }

    private static Leaf Move(Leaf leaf, Offset offset) => leaf switch
    {
        Variable variable => variable with { Offset = variable.Offset + offset },
        Coupling coupling => coupling with { Offset = coupling.Offset + offset },
        _ => leaf,
    };

    private static bool IsCheapToRepeat(Node node, Offset offset)
    {
        Node[] parts = Node.Below([node]);
        return parts.Count(part => !part.IsLeaf) <= MostNodesRepeated && parts.All(part => part.Operation switch
        {
            Variable variable => (variable.Offset + offset).Length <= 1,
            Call call => call.Function is Function.RealPart or Function.ImaginaryPart or Function.SizeOfRealPart,
            _ => true,
        });
    }

    private static Node ShiftBy(Node node, Offset offset)
    {
        for (; offset.Length > 0; offset -= offset.FirstStep)
        {
            node = node.Graph.Shift(node, offset.FirstStep);
        }

        return node;
    }
}
