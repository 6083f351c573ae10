using LatticeWV.Geometries;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>A <see cref="LocalModel"/>'s terms and observables at one site, found by calling it once with <see cref="Symbol"/>s.</summary>
internal sealed class Formula : ISiteValues<Symbol>
{
    // Each term has a field of its own, and weights in input.toml. Any further ones are added to the last.
    private const int MostTerms = 256;

    public Formula(LocalModel model)
    {
        (Dimensions, Components, Links) = (model.Extents.Count, model.Components, (model as LinkModel)?.Shape);
        if (Dimensions > Offset.MostDirections)
        {
            throw new ArgumentException($"a local model can have at most {Offset.MostDirections} directions");
        }

        var x = new Site<Symbol>(model, this);
        var action = new ActionTerms<Symbol>();
        var measure = new Measurements<Symbol>(model.Extents[0]);
        using (Symbol.WriteTo(Graph))
        {
            model.Action(x, action);
            model.Observe(x, measure);
            ParameterSlope[] slopes = [.. measure.Derivatives.Select(one => new ParameterSlope(Graph, x, one.Name, one.Parameter))];
            Array.ForEach(slopes, slope => measure.Mean(slope.Observable, -new Symbol(slope.OfDensity)));
            Fermions = new FermionFormulas(Graph, model.Extents, action, measure, slopes);
            Node[] named = [.. action.ByName.Values.Select(term => term.Node).DefaultIfEmpty(Graph.Zero)];
            Terms = named.Length <= MostTerms ? named : [.. named[..(MostTerms - 1)], Graph.Sum(named[(MostTerms - 1)..])];
            Measured = [.. measure.All.SelectMany(one => one.Values).Select(value => value.Node)];
            Means = [.. measure.All.Where(one => one.Measurement.Kind == MeasurementKind.Mean).Select(one => one.Values[0].Node)];
        }

        if (action.ByName.Count + action.Fermions.Count == 0)
        {
            throw new ArgumentException("its Action adds no term");
        }

        PlaquetteAngle = Flux.PlaquetteAngleOf(model, Terms);
        Measurements = [.. measure.All.Select(one => one.Measurement)];
        // The two-point function is left out of progress, scans and most diagnostics, so it must not be all that there is.
        int twoPoint = Measurements.Length > 1 ? Array.FindIndex(Measurements, one => one.IsBetweenSlices) : -1;
        Observables = [.. Measurements.SelectMany((one, i) => one.Observables(isTwoPointFunction: i == twoPoint))];
    }

    public Graph Graph { get; } = new();

    public int Dimensions { get; }

    public int Components { get; }

    /// <summary>Null for a model without links.</summary>
    public LinkShape? Links { get; }

    /// <summary>The named terms of L(x).</summary>
    public Node[] Terms { get; }

    public FermionFormulas Fermions { get; }

    /// <summary>The components of <see cref="Operand.Weights"/>.</summary>
    public int Weights => Fermions.Values.Length;

    /// <summary>L(x).</summary>
    public Node Density => Graph.Sum(Terms);

    /// <summary>Whether no coupling of the action depends on the position, as the boundary of a fermion does.</summary>
    public bool IsHomogeneous => Fermions.All is [] && !Node.Below(Terms).Any(node => node.Operation is Coupling);

    /// <inheritdoc cref="Model.HasEqualSites"/>
    public bool HasEqualSites => !Node.Below(Terms).Any(node => node.Operation is Coupling)
        && !Node.Below(Fermions.Values).Any(node => node.Operation is Coupling { Table.IsFermionSign: false });

    /// <summary>Whether no term, block or observable has a pole or a cut. A determinant then gives exp(−S) only zeros.</summary>
    public bool HasOnlyEntireFunctions => !Node.Below([.. Terms, .. Fermions.Values, .. Fermions.Probes, .. Measured])
        .Any(node => node.Operation is Call { IsEntire: false } && Node.Below([node]).Any(part => part.Operation is Variable));

    /// <summary>See <see cref="Flux"/>. Null unless this is a U(1) gauge theory.</summary>
    public Node? PlaquetteAngle { get; }

    public Measurement[] Measurements { get; }

    /// <summary>What the measurements sum, in their order: a mean's value, a correlator's source and sink, a loop's matrix.</summary>
    public Node[] Measured { get; }

    /// <summary>Those of them that are observables as they stand.</summary>
    public Node[] Means { get; }

    public IReadOnlyList<Observable> Observables { get; }

    Symbol ISiteValues<Symbol>.Variable(int component, Offset offset) => new(Graph.Leaf(new Variable(Operand.Point, component, offset)));

    Symbol ISiteValues<Symbol>.Coupling(CouplingTable table, Offset offset) => new(Graph.Leaf(new Coupling(table, offset)));
}
