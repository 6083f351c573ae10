namespace LatticeWV.Models.Local.Symbolic;

/// <summary>A complex expression in the variables around a site.</summary>
/// <param name="id">Its place in the graph, which is after those of its operands.</param>
internal sealed class Node(Graph graph, int id, Operation operation)
{
    public Graph Graph => graph;

    public int Id => id;

    public Operation Operation => operation;

    /// <summary>The most operations in a row that lead to it.</summary>
    public int Depth { get; } = operation.Operands.Select(operand => operand.Depth + 1).DefaultIfEmpty().Max();

    public bool IsLeaf => operation is Leaf;

    /// <summary>Its value, if it is a constant.</summary>
    public Complex? Constant => operation is Sum { Summands: [] } sum ? sum.Constant : null;

    public static Node operator +(Node a, Node b) => a.Graph.Add(a, b);

    public static Node operator -(Node a, Node b) => a + -1 * b;

    public static Node operator *(Complex factor, Node a) => a.Graph.Scale(factor, a);

    public static Node operator *(Node a, Node b) => a.Graph.Multiply(a, b);

    public Node Apply(Function function) => graph.Call(new Call(function, this));

    public Node Power(Exponent exponent) => graph.Call(new Call(Function.Power, this) { Exponent = exponent });

    /// <summary>The roots and all that they are made of, operands first.</summary>
    public static Node[] Below(IEnumerable<Node> roots)
    {
        HashSet<Node> found = [];
        var waiting = new Stack<Node>(roots);
        while (waiting.TryPop(out Node? node))
        {
            foreach (Node operand in found.Add(node) ? node.Operation.Operands : [])
            {
                waiting.Push(operand);
            }
        }

        return [.. found.OrderBy(node => node.Id)];
    }
}
