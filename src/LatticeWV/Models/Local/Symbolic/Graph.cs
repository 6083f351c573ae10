namespace LatticeWV.Models.Local.Symbolic;

/// <summary>Makes nodes, each only once, and simplifies as it goes. For one thread at a time.</summary>
/// <remarks>
/// What is linear in the leaves is gathered into one <see cref="Symbolic.Sum"/>, so that a hopping term costs one product a
/// neighbour however it was written. Such a sum has at most one summand that is no leaf. Two of those make a pair: a sum that
/// is never opened again, since copying its summands into other sums would repeat their work.
/// </remarks>
internal sealed class Graph
{
    private const int MostNodes = 1 << 21;

    private readonly Dictionary<Operation, Node> _known = [];
    private readonly List<Node> _nodes = [];

    public Graph() => Zero = Constant(0);

    /// <summary>Node 0.</summary>
    public Node Zero { get; }

    public Node this[int id] => _nodes[id];

    public int Count => _nodes.Count;

    /// <summary>Whether a factor is ±1 or ±i, which costs no product.</summary>
    public static bool IsUnit(Complex factor) => UnitRatio(factor, 1) is not null;

    public Node Constant(Complex value) => Intern(new Sum(value, []));

    public Node Leaf(Leaf leaf) => Intern(leaf);

    public Node Sum(IEnumerable<Node> nodes) => nodes.Aggregate(Zero, Add);

    public Node Add(Node a, Node b)
    {
        Sum first = Open(a), second = Open(b);
        Summand[] merged =
        [
            .. from summand in first.Summands.Concat(second.Summands)
               group summand.Factor by summand.Node into like
               let factor = like.Aggregate(Complex.Add)
               where factor != 0
               orderby !like.Key.IsLeaf, like.Key.Id
               select new Summand(factor, like.Key),
        ];
        return Close(first.Constant + second.Constant, IsPair(merged) ? [.. merged[..^2], Pair(merged[^2], merged[^1])] : merged);
    }

    public Node Scale(Complex factor, Node node)
    {
        Sum sum = Open(node);
        Summand[] scaled = [.. sum.Summands.Select(summand => summand with { Factor = factor * summand.Factor })];
        return factor == 0 ? Zero : Close(factor * sum.Constant, scaled);
    }

    public Node Multiply(Node a, Node b)
    {
        if (a == Zero || b == Zero)
        {
            return Zero;
        }

        if ((a.Constant ?? b.Constant) is { } constant)
        {
            return Scale(constant, a.Constant is null ? a : b);
        }

        Summand left = Factorise(a), right = Factorise(b);
        Product product = left.Node.Id <= right.Node.Id ? new(left.Node, right.Node) : new(right.Node, left.Node);
        return Scale(left.Factor * right.Factor, Intern(product));
    }

    public Node Call(Call call) => call.Argument.Constant is { } constant ? Constant(call.At(constant)) : Intern(call);

    /// <summary>The value of a node at the nearest neighbour x + step.</summary>
    public Node Shift(Node node, Offset step) => Intern(new Shifted(node, step));

    /// <summary>The same expression, with each leaf replaced.</summary>
    public Node[] Substitute(IReadOnlyList<Node> roots, Func<Leaf, Node> replace)
    {
        Dictionary<Node, Node> image = [];
        foreach (Node node in Node.Below(roots))
        {
            image[node] = node.Operation switch
            {
                Leaf leaf => replace(leaf),
                _ when node.Operation.Operands.All(operand => image[operand] == operand) => node,
                Sum sum => Constant(sum.Constant) + Sum(sum.Summands.Select(summand => summand.Factor * image[summand.Node])),
                Product product => image[product.Left] * image[product.Right],
                Call call => Call(call with { Argument = image[call.Argument] }),
                Shifted shifted => Shift(image[shifted.Argument], shifted.Step),
                _ => throw new System.Diagnostics.UnreachableException(),
            };
        }

        return [.. roots.Select(root => image[root])];
    }

    /// <summary>Forgets all but the first so many nodes.</summary>
    public void Truncate(int count)
    {
        _nodes[count..].ForEach(node => _known.Remove(node.Operation));
        _nodes.RemoveRange(count, _nodes.Count - count);
    }

    /// <summary>Any node as a sum, of which only the last summand may be no leaf.</summary>
    public static Sum Open(Node node) => node.Operation is Sum sum && !IsPair(sum.Summands) ? sum : new Sum(0, [new Summand(1, node)]);

    // Takes out a common factor, so that a product does not depend on the sign or the scale of its operands.
    private Summand Factorise(Node node)
    {
        Sum sum = Open(node);
        Complex common = sum.Summands[0].Factor;
        Complex?[] ratios = [.. sum.Summands.Select(summand => UnitRatio(summand.Factor, common))];
        return sum.Constant != 0 || ratios.Contains(null)
            ? new Summand(1, node)
            : new Summand(common, Close(0, [.. sum.Summands.Zip(ratios, (summand, ratio) => summand with { Factor = ratio!.Value })]));
    }

    private Summand Pair(Summand a, Summand b) => UnitRatio(b.Factor, a.Factor) is { } ratio
        ? new Summand(a.Factor, Intern(new Sum(0, [a with { Factor = 1 }, b with { Factor = ratio }])))
        : new Summand(1, Intern(new Sum(0, [a, b])));

    private Node Close(Complex constant, Summand[] summands) =>
        constant == 0 && summands is [Summand only] && only.Factor == 1 ? only.Node : Intern(new Sum(constant, summands));

    private Node Intern(Operation operation)
    {
        if (_known.TryGetValue(operation, out Node? node))
        {
            return node;
        }

        if (_nodes.Count == MostNodes)
        {
            throw new BadInputException("the model's formula for one site is too long: with its derivatives it has over 2^21 operations");
        }

        _nodes.Add(_known[operation] = new Node(this, _nodes.Count, operation));
        return _nodes[^1];
    }

    private static bool IsPair(Summand[] summands) => summands is [.., { Node.IsLeaf: false }, { Node.IsLeaf: false }];

    // a/b if that is exactly ±1 or ±i.
    private static Complex? UnitRatio(Complex a, Complex b) => a switch
    {
        _ when a == b => Complex.One,
        _ when a == -b => new Complex(-1, 0),
        _ when a == new Complex(-b.Imaginary, b.Real) => Complex.ImaginaryOne,
        _ when a == new Complex(b.Imaginary, -b.Real) => new Complex(0, -1),
        _ => null,
    };
}
