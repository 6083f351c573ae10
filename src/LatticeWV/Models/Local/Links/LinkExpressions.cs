using LatticeWV.Geometries;
using LatticeWV.Models.Local.Symbolic;
using Matrix = LatticeWV.Models.LinkMatrix<LatticeWV.Models.Local.Symbolic.Symbol>;

namespace LatticeWV.Models.Local.Links;

/// <summary>
/// A flow of links, as expressions for the compiler. Each method gives the complex conjugate, for every component of a site,
/// as a <see cref="Stage"/> wants it. Symbols must refer to the graph meanwhile.
/// </summary>
/// <param name="partials">Those of the formula at one site.</param>
internal abstract class LinkExpressions(Graph graph, LinkShape shape, Partial[] partials)
{
    protected Graph Graph => graph;

    protected LinkShape Shape => shape;

    /// <summary>g = ∂S.</summary>
    protected Node[] Slope => Translation.Gather(graph, partials, shape.Components);

    /// <summary>The flow's field.</summary>
    public abstract Node[] Field();

    /// <summary>Its derivative along the stage's vector v.</summary>
    public abstract Node[] Derivative();

    /// <summary>The transpose of that derivative in the real inner product, applied to the stage's vector p.</summary>
    public abstract Node[] Transposed();

    /// <summary>The vector that the transpose multiplies by the Hessian of S, at each variable.</summary>
    public abstract Func<Variable, Node> DirectionOfTransposed();

    protected static Node[] Conjugates(IEnumerable<Node> nodes) => [.. nodes.Select(node => node.Apply(Function.Conjugate))];

    protected static Node[] Nodes(Matrix matrix) => [.. matrix.Elements.Select(element => element.Node)];

    /// <summary>δg = H v, for a v that is given at each variable.</summary>
    protected Node[] ChangeOfSlope(Func<Variable, Node> v) => Translation.Gather(
        graph, Derivatives.Vary(partials, z => z.Field == Operand.Point ? v(z) : VectorAt(z)), shape.Components);

    protected Node VectorAt(Variable z) => graph.Leaf(z.Change());

    /// <summary>A vector, from its scalars and from the matrix of each link at an offset.</summary>
    protected Func<Variable, Node> Vector(Func<Variable, Node> ofScalar, Func<int, Offset, Node[]> ofLink)
    {
        Dictionary<(int, Offset), Node[]> known = [];
        return z =>
        {
            (int link, int element) = Math.DivRem(z.Component - shape.Scalars, shape.Elements);
            return z.Component < shape.Scalars ? ofScalar(z)
                : known.TryGetValue((link, z.Offset), out Node[]? elements) ? elements[element]
                : (known[(link, z.Offset)] = ofLink(link, z.Offset))[element];
        };
    }

    /// <summary>A site's components, from its scalars and its links.</summary>
    protected Node[] Site(IEnumerable<Node> scalars, Func<int, Node[]> ofLink) =>
        [.. scalars.Take(shape.Scalars), .. Enumerable.Range(0, shape.Links).SelectMany(ofLink)];

    protected Node[] Of(Node[] site, int link) => site[shape.FirstElement(link)..shape.FirstElement(link + 1)];

    protected Matrix MatrixOf(Node[] elements) => new(shape.Colours, (row, column) => new(elements[row * shape.Colours + column]));

    /// <summary>A link of the stage's point, or of its vector.</summary>
    protected Matrix Link(int link, Offset offset = default, Operand field = Operand.Point) =>
        MatrixOf([.. Enumerable.Range(shape.FirstElement(link), shape.Elements).Select(i => graph.Leaf(new Variable(field, i, offset)))]);
}
