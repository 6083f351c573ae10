using LatticeWV.Geometries;
using LatticeWV.Models.Local.Compiled;
using LatticeWV.Models.Local.Links;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>All that is derived from a formula. Each kernel is made on first use, and then serves every worker of the process.</summary>
internal sealed class LocalKernels
{
    /// <summary>The vector instructions for each variable in the Hessian product of the hand-written complex scalar.</summary>
    private const double InstructionsOfUnitCost = 45;

    /// <summary>With more variables in one site's formula, the Hessian's elements cost much more than a product with it.</summary>
    private const int MostVariablesPreconditioned = 24;

    /// <summary>The parameter before it is the damping.</summary>
    private const int FirstFactorOfGuide = 1;

    // The graph is for one thread at a time.
    private readonly Lock _graphLock = new();
    private readonly Partial[] _partials;
    private readonly int _nodesOfFormula;

    public LocalKernels(Formula formula)
    {
        Formula = formula;
        Graph graph = formula.Graph;
        _partials = ByVariables(graph.Sum([formula.Density, .. formula.Fermions.Terms]));
        VariateFormulas = new VariateFormulas(formula);
        _nodesOfFormula = graph.Count;
        Variates = Values("Variates", VariateFormulas.AtSite);
        Terms = Values("Terms", () => formula.Terms);
        Measured = Values("Measured", () => formula.Measured);
        PlaquetteAngle = Values("PlaquetteAngle", () => [formula.PlaquetteAngle!]);
        Dictionary<StageKind, Func<Node[]>> plain = StagesOf(_partials);
        Stages = plain.ToDictionary(stage => stage.Key, stage => Sweep($"{stage.Key}", stage.Value));
        GuidedStages = plain.Keys.ToDictionary(
            kind => kind, kind => Sweep($"Guided{kind}", () => StagesOf(Weighted(FirstFactorOfGuide, !HasComplexGuide))[kind]()));
        TermGradient = Sweep("TermGradient", () => Gather(Weighted(firstParameter: 0, areReal: false)));
        BlockValues = Values("BlockValues", () => formula.Fermions.Values);
        BilinearValues = Values("BilinearValues", () => formula.Fermions.Probes);
        BlockChanges = Stages.Keys.ToDictionary(
            kind => kind, kind => Values($"BlockChanges{kind}", () => Derivatives.Vary(formula.Fermions.Values, DirectionOf(kind))));
        Bounds = Values("Bounds", () => [.. Gather(Matrix.GershgorinBound(-1)), .. Gather(Matrix.GershgorinBound(1))]);
    }

    public Formula Formula { get; }

    /// <summary>Of the local kernels alone.</summary>
    public double SweepCost => CostOf(Hessian.Value);

    /// <summary>The same for the gradient and the value.</summary>
    public double GradientCost => CostOf(Stages[StageKind.Gradient].Value) + CostOf(Terms.Value);

    public bool CanPrecondition => _partials.Length <= MostVariablesPreconditioned;

    public VariateFormulas VariateFormulas { get; }

    /// <summary><see cref="VariateFormulas.AtSite"/>.</summary>
    public Lazy<Kernel> Variates { get; }

    /// <summary>Each term at each site.</summary>
    public Lazy<Kernel> Terms { get; }

    /// <summary><see cref="Formula.Measured"/> at each site.</summary>
    public Lazy<Kernel> Measured { get; }

    /// <summary><see cref="Formula.PlaquetteAngle"/> at each site, if there is one.</summary>
    public Lazy<Kernel> PlaquetteAngle { get; }

    /// <summary>The f of each kind of stage that the model can meet. The damped Hessian has the damping as parameter.</summary>
    public IReadOnlyDictionary<StageKind, Lazy<Kernel>> Stages { get; }

    /// <summary>The same for a <see cref="Stage.Guide"/>, whose factors are parameters.</summary>
    public IReadOnlyDictionary<StageKind, Lazy<Kernel>> GuidedStages { get; }

    public bool HasComplexGuide => Formula.Observables.Any(observable => !observable.IsReal);

    public Lazy<Kernel> Hessian => Stages[StageKind.Hessian];

    /// <summary>∂(Σ_k w_k S_k), with the weights as parameters.</summary>
    public Lazy<Kernel> TermGradient { get; }

    /// <summary><see cref="Fermions.FermionFormulas.Values"/> at each site.</summary>
    public Lazy<Kernel> BlockValues { get; }

    /// <summary><see cref="Fermions.FermionFormulas.Probes"/> at each site.</summary>
    public Lazy<Kernel> BilinearValues { get; }

    /// <summary>The change of the blocks' values along the vector that each kind of stage multiplies by the Hessian.</summary>
    public IReadOnlyDictionary<StageKind, Lazy<Kernel>> BlockChanges { get; }

    /// <summary>At each site, a lower bound on the spectrum of Re H from each component, then an upper bound from each.</summary>
    public Lazy<Kernel> Bounds { get; }

    private HessianMatrix Matrix => new(Formula.Graph, _partials);

    private Node Damping => Formula.Graph.Leaf(new Parameter(0, IsReal: true));

    // Those of Σ_k w_k S_k.
    private Partial[] Weighted(int firstParameter, bool areReal)
    {
        Node Factor(int k) => Formula.Graph.Leaf(new Parameter(firstParameter + k, areReal));
        return ByVariables(Formula.Graph.Sum(Formula.Terms.Concat(Formula.Fermions.Terms).Select((term, k) => Factor(k) * term)));
    }

    private Dictionary<StageKind, Func<Node[]>> StagesOf(Partial[] partials) =>
        Formula.Links is { } shape ? StagesOfLinks(shape, partials) : FlatStages(partials);

    private Dictionary<StageKind, Func<Node[]>> FlatStages(Partial[] partials) => new()
    {
        [StageKind.Gradient] = () => Gather(partials),
        [StageKind.Hessian] = () => Gather(Derivatives.Vary(partials, DirectionOf(StageKind.Hessian))),
        [StageKind.DampedHessian] = () => Gather(new HessianMatrix(Formula.Graph, partials).DampedProduct(Damping)),
    };

    private Dictionary<StageKind, Func<Node[]>> StagesOfLinks(LinkShape shape, Partial[] partials)
    {
        (LinkFlow flow, RealLinkFlow real) = (new(Formula.Graph, shape, partials), new(Formula.Graph, shape, partials));
        return new()
        {
            [StageKind.Gradient] = flow.Field,
            [StageKind.Hessian] = flow.Derivative,
            [StageKind.TransposedHessian] = flow.Transposed,
            [StageKind.DampedHessian] = () => flow.DampedProduct(Damping),
            [StageKind.RealGradient] = real.Field,
            [StageKind.RealHessian] = real.Derivative,
            [StageKind.TransposedRealHessian] = real.Transposed,
        };
    }

    private static Partial[] ByVariables(Node formula) => [.. Derivatives.Of(formula).Where(one => one.Variable.Field == Operand.Point)];

    private Func<Variable, Node> DirectionOf(StageKind kind) => (kind, Formula.Links) switch
    {
        (StageKind.TransposedHessian, { } shape) => new LinkFlow(Formula.Graph, shape, _partials).DirectionOfTransposed(),
        (StageKind.TransposedRealHessian, { } shape) => new RealLinkFlow(Formula.Graph, shape, _partials).DirectionOfTransposed(),
        _ => z => Formula.Graph.Leaf(z.Change()),
    };

    private double CostOf(Kernel kernel) => Math.Max(1, kernel.Instructions / (InstructionsOfUnitCost * Formula.Components));

    private Node[] Gather(IEnumerable<Partial> partials) => Translation.Gather(Formula.Graph, partials, Formula.Components);

    private Lazy<Kernel> Values(string name, Func<Node[]> values) => Compile(name, values, isStage: false);

    private Lazy<Kernel> Sweep(string name, Func<Node[]> outputs) => Compile(name, outputs, isStage: true);

    private Lazy<Kernel> Compile(string name, Func<Node[]> outputs, bool isStage) => new(() =>
    {
        lock (_graphLock)
        {
            // The order of nodes is that of the sums, so what other kernels left would change the rounding, and spoil an exact resume.
            Formula.Graph.Truncate(_nodesOfFormula);
            using Symbol.Scope scope = Symbol.WriteTo(Formula.Graph);
            var plan = new PassPlan(Translation.Relay(Formula.Graph, outputs()));
            return new Kernel(name, plan, Formula.Dimensions, Formula.Components, isStage, Formula.Weights);
        }
    });
}
