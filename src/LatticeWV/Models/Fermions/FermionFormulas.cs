using LatticeWV.Models.Local;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Fermions;

/// <summary>
/// Takes a model's Dirac operators apart into constants and values b_k(x), which are expressions in the variables. With the weights
/// w_k(x) = ∂ln det D/∂b_k(x) held fixed, ln det D has the gradient of Σ w b. So the local kernels pull it back to the variables.
/// </summary>
internal sealed class FermionFormulas
{
    private readonly Graph _graph;
    private readonly IReadOnlyList<int> _extents;
    private readonly List<Node> _values = [];
    private readonly OrderedDictionary<Node, int> _probes = [];

    /// <summary>Symbols must refer to the graph meanwhile.</summary>
    /// <param name="slopes">For each of the measured derivatives, the operators' derivatives by its parameter.</param>
    public FermionFormulas(
        Graph graph, IReadOnlyList<int> extents, ActionTerms<Symbol> action, Measurements<Symbol> measure, ParameterSlope[] slopes)
    {
        (_graph, _extents) = (graph, extents);
        string Known(string? name) => NameAmong([.. action.Fermions.Keys], name);
        var bilinears = measure.Bilinears.ToLookup(one => Known(one.Fermion));
        var mesons = measure.Mesons.ToLookup(one => Known(one.Fermion));
        All = [.. action.Fermions.Select(pair => Read(pair.Key, pair.Value.Power, pair.Value.Operator))];
        (Values, Probes, Terms) = ([.. _values], [.. _probes.Keys], [.. All.Select(TermOf)]);
        Plans = [.. All.Select(fermion => new DeterminantPlan(fermion, extents))];

        Fermion Read(string name, int power, DiracOperator<Symbol> dirac)
        {
            (BlockShape shape, int first, OrderedDictionary<Node, int> own) = (dirac.Shape, _values.Count, []);
            BlockOperator d = Split(shape, Elements(dirac, shape), own, first);
            _values.AddRange(own.Keys);
            BlockOperator Probe(DiracOperator<Symbol> b) => Split(shape, Elements(b, shape), _probes, 0);
            IEnumerable<Bilinear> derivatives =
                from slope in slopes
                select new Bilinear(measure.PlaceOf(slope.Observable), Split(shape, slope.OfOperator(name), _probes, 0));
            Bilinear[] traces = [.. derivatives, .. bilinears[name].Select(b => new Bilinear(measure.PlaceOf(b.Name), Probe(b.Operator)))];
            Meson[] pairs =
            [
                .. from one in mesons[name]
                   select new Meson(measure.PlaceOf(one.Name, MeasurementKind.Meson), Probe(one.Source), Probe(one.Sink), one.IsSinglet),
            ];
            return d.Entries is [] ? throw new ArgumentException($"the operator of the determinant {name} is zero")
                : power < 2 && pairs.Any(meson => !meson.IsSinglet)
                    ? throw new ArgumentException($"a meson that is no singlet needs two flavours, but {name} has the power 1")
                : new Fermion(name, power, d, first.._values.Count, [.. traces.Where(b => b.Operator.Entries is not [])], pairs);
        }
    }

    public Fermion[] All { get; }

    /// <summary>How each determinant is worked out exactly.</summary>
    public DeterminantPlan[] Plans { get; }

    /// <summary>The b_k of all Dirac operators.</summary>
    public Node[] Values { get; }

    /// <summary>Those of all that is measured on them.</summary>
    public Node[] Probes { get; }

    /// <summary>−power Σ_k w_k b_k for each fermion: what stands in for its term of the action in a gradient.</summary>
    public Node[] Terms { get; }

    public static IEnumerable<(Position Position, Node Value)> Elements(DiracOperator<Symbol> dirac, BlockShape shape) =>
        shape.With(dirac.Shape) == shape
            ? dirac.Elements(shape).Select(element => (element.Position, element.Value.Node))
            : throw new ArgumentException("a bilinear has spin or colour that the operator of its determinant lacks");

    private static string NameAmong(string[] names, string? name) => (names, name) switch
    {
        ([], _) => throw new ArgumentException("it measures a fermion, but its Action adds no Determinant"),
        ([string only], null) => only,
        (_, not null) when names.Contains(name) => name,
        _ => throw new ArgumentException($"a bilinear or a meson must name its determinant: one of {string.Join(", ", names)}"),
    };

    private static Complex? MassOf(int order, Dictionary<Position, Node> elements)
    {
        Complex? At(int row, int column) => elements.TryGetValue(new(Leg.OnSite, row, column), out Node? node) ? node.Constant : 0;
        bool isUniform = Enumerable.Range(0, order * order).All(i => At(i / order, i % order) == (i / order == i % order ? At(0, 0) : 0));
        return isUniform ? At(0, 0) : null;
    }

    // The signs of an operator's hops across the end of time.
    private Node Antiperiodic => field ??= _graph.Leaf(new Coupling(
        new CouplingTable(_extents, n => n[0] == _extents[0] - 1 ? -1 : 1, periods: _extents.Select((extent, nu) => nu == 0 ? extent : 1)),
        default));

    private Node TermOf(Fermion fermion) => -fermion.Power * _graph.Sum(
        from k in Enumerable.Range(0, _values.Count).Take(fermion.Values)
        select _graph.Leaf(new Variable(Operand.Weights, k, default)) * _values[k]);

    private BlockOperator Split(
        BlockShape shape, IEnumerable<(Position Position, Node Value)> shares, OrderedDictionary<Node, int> values, int first)
    {
        var elements = shares.GroupBy(share => share.Position)
            .ToDictionary(like => like.Key, like => _graph.Sum(like.Select(s => s.Value)));
        List<Entry> entries = [];
        foreach ((Position position, Node element) in elements)
        {
            Sum sum = Graph.Open(element);
            foreach ((Complex factor, Node part) in sum.Summands.Append(new(sum.Constant, _graph.Constant(1))).Where(s => s.Factor != 0))
            {
                Node value = IsInTime(position.Leg) ? Antiperiodic * part : part;
                values.TryAdd(value, first + values.Count);
                entries.Add(new Entry(position, factor, values[value]));
            }
        }

        return entries.All(entry => Complex.IsFinite(entry.Factor))
            ? new BlockOperator(shape.Order, [.. entries], MassOf(shape.Order, elements))
            : throw new ArgumentException("a block of a fermion is not finite");
    }

    private bool IsInTime(Leg leg) => leg.Direction >= 0 && leg.Direction < _extents.Count
        ? leg is { Direction: 0, Step: not 0 }
        : throw new ArgumentException($"a fermion cannot hop in direction {leg.Direction}: they run from 0 to {_extents.Count - 1}");
}
