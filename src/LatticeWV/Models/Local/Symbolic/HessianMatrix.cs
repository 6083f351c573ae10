namespace LatticeWV.Models.Local.Symbolic;

/// <summary>The Hessian of L(x) element by element, from which come the two things that the preconditioner needs.</summary>
internal sealed class HessianMatrix
{
    private readonly Graph _graph;
    private readonly (Variable Row, Partial[] Elements)[] _rows;

    public HessianMatrix(Graph graph, Partial[] gradient)
    {
        _graph = graph;
        _rows = [.. gradient.Select(partial => (partial.Variable, Derivatives.Of(partial.Value)))];
    }

    /// <summary>The partials of (Re H − i damping Im H) v.</summary>
    public IEnumerable<Partial> DampedProduct(Node damping) => _rows.Select(row =>
    {
        // Elements that are equal up to a sign, as those of a link or a plaquette are, share one product.
        IEnumerable<Node> products =
            from element in row.Elements
            let sign = Sign(element.Value)
            group sign * _graph.Leaf(element.Variable with { Field = Operand.Vector }) by sign * element.Value into like
            select DampedTimes(like.Key, _graph.Sum(like), damping);
        return new Partial(row.Row, _graph.Sum(products));
    });

    /// <summary>The partials of the ends of Gershgorin's intervals, Re H_ii + side Σ_{j≠i} |Re H_ij|.</summary>
    /// <param name="side">−1 for the lower ends, and 1 for the upper.</param>
    public IEnumerable<Partial> GershgorinBound(int side) =>
        from row in _rows
        let shares = row.Elements.Select(element => element.Variable == row.Row
            ? element.Value.Apply(Function.RealPart)
            : side * (Sign(element.Value) * element.Value).Apply(Function.SizeOfRealPart))
        select new Partial(row.Row, _graph.Sum(shares));

    private static Node DampedTimes(Node element, Node v, Node damping)
    {
        Node real = element.Apply(Function.RealPart);
        Node imaginary = -Complex.ImaginaryOne * element.Apply(Function.ImaginaryPart) * damping;
        // The real part of a constant joins the hopping terms.
        return element.Constant is null ? (real + imaginary) * v : real * v + imaginary * v;
    }

    // Changes when the node is negated.
    private static int Sign(Node node)
    {
        Sum sum = Graph.Open(node);
        Complex leading = sum.Summands is [.., Summand last] ? last.Factor : sum.Constant;
        return leading.Real < 0 || (leading.Real == 0 && leading.Imaginary < 0) ? -1 : 1;
    }
}
