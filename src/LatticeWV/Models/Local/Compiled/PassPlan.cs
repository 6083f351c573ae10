using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>
/// Divides expressions among passes over the lattice. Most nodes are worked out in the first pass that can, and stored if a
/// later pass needs them. A <see cref="Shifted"/> node can be read once its argument has been stored and the halo exchanged.
/// </summary>
internal sealed class PassPlan
{
    private readonly Dictionary<Node, int> _pass = [];
    private readonly Dictionary<Node, int> _slot = [];
    private readonly Dictionary<Node, int> _uses = [];
    private readonly List<Node>[] _results;

    public PassPlan(Node[] outputs)
    {
        Node[] nodes = Node.Below(outputs);
        foreach (Node node in nodes)
        {
            _pass[node] = node.Operation.Operands.Select(PassOf).DefaultIfEmpty().Max() + (node.Operation is Shifted ? 1 : 0);
        }

        int last = _pass.Values.Max();
        Postpone(nodes, last);
        _results = [.. Enumerable.Range(0, last).Select(_ => new List<Node>()), [.. outputs]];
        foreach (Node node in nodes)
        {
            foreach (Node operand in node.Operation.Operands)
            {
                Use(operand, PassOf(node), isShifted: node.Operation is Shifted);
            }
        }

        Array.ForEach(outputs, output => Use(output, last, isShifted: false));
        ZeroCouplings = new ZeroCouplings(nodes);
        Couplings = [.. nodes.Select(node => node.Operation).OfType<Coupling>()];
        Parameters = nodes.Max(node => node.Operation is Parameter parameter ? parameter.Index + 1 : 0);
    }

    /// <summary>What each pass stores. Those of the last are the outputs.</summary>
    public IReadOnlyList<IReadOnlyList<Node>> Results => _results;

    public Coupling[] Couplings { get; }

    public ZeroCouplings ZeroCouplings { get; }

    /// <summary>How many parameters there is need of room for.</summary>
    public int Parameters { get; }

    public int PassOf(Node node) => _pass[node];

    /// <summary>The place of a stored node among the results of its pass.</summary>
    public int SlotOf(Node node) => _slot[node];

    /// <summary>Whether a pass must fetch this node from the results of an earlier one.</summary>
    public bool IsFetched(Node node, int pass) => PassOf(node) < pass && node.Operation
        is (Sum { Summands: not [] } or Product or Call)
        and not Call(Function.Conjugate or Function.RealPart or Function.ImaginaryPart, { IsLeaf: true });

    public bool IsUsedOnce(Node node) => _uses[node] == 1;

    // What has no part in common with anything that is shifted is better worked out when it is first used, than stored until then.
    private void Postpone(Node[] nodes, int last)
    {
        static bool TakesWork(Node node) => node.Operation.Operands.Any();
        HashSet<Node> tied = [.. Node.Below(nodes.Where(node => node.Operation is Shifted)).Where(TakesWork)];
        foreach (Node node in nodes.Where(node => node.Operation.Operands.Any(tied.Contains)))
        {
            tied.Add(node);
        }

        Dictionary<Node, int> firstUse = [];
        foreach (Node node in Enumerable.Reverse(nodes).Where(TakesWork))
        {
            _pass[node] = tied.Contains(node) ? PassOf(node) : firstUse.GetValueOrDefault(node, last);
            foreach (Node operand in node.Operation.Operands)
            {
                firstUse[operand] = Math.Min(PassOf(node), firstUse.GetValueOrDefault(operand, last));
            }
        }
    }

    private void Use(Node node, int pass, bool isShifted)
    {
        _uses[node] = _uses.GetValueOrDefault(node) + 1;
        List<Node> stored = _results[PassOf(node)];
        if ((isShifted || IsFetched(node, pass)) && _slot.TryAdd(node, stored.Count))
        {
            stored.Add(node);
        }
    }
}
