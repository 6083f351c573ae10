using LatticeWV.Geometries;
using LatticeWV.Models.Local.Symbolic;
using Matrix = LatticeWV.Models.LinkMatrix<LatticeWV.Models.Local.Symbolic.Symbol>;

namespace LatticeWV.Models.Local.Links;

/// <summary>
/// The flow of Re S within SU(N): dU/dt = X U with X = [G U†], where G = conj ∂S and [M] is M's traceless anti-Hermitian part.
/// </summary>
internal sealed class RealLinkFlow(Graph graph, LinkShape shape, Partial[] partials) : LinkExpressions(graph, shape, partials)
{
    public override Node[] Field()
    {
        Node[] g = Slope;
        return Site(RealParts(g), link => Conjugates(Nodes(Generator(g, link) * Link(link))));
    }

    // [δG U† + G v†] U + X v.
    public override Node[] Derivative()
    {
        Node[] g = Slope, dg = ChangeOfSlope(VectorAt);
        return Site(RealParts(dg), link =>
        {
            Matrix u = Link(link), v = Link(link, field: Operand.Vector);
            Matrix change = InAlgebra(Gradient(dg, link) * Adjoint(u) + Gradient(g, link) * Adjoint(v));
            return Conjugates(Nodes(change * u + Generator(g, link) * v));
        });
    }

    // conj(H Y U) − Y G − X p, with Y = [p U†].
    public override Node[] Transposed()
    {
        Node[] g = Slope;
        Node[] hq = ChangeOfSlope(DirectionOfTransposed());
        return Site(hq, link =>
        {
            Matrix rest = Y(link, default) * Gradient(g, link) + Generator(g, link) * Link(link, field: Operand.Vector);
            return [.. Of(hq, link).Zip(Conjugates(Nodes(rest)), (a, b) => a - b)];
        });
    }

    public override Func<Variable, Node> DirectionOfTransposed() =>
        Vector(z => VectorAt(z).Apply(Function.RealPart), (link, at) => Nodes(Y(link, at) * Link(link, at)));

    private Matrix Y(int link, Offset offset) => InAlgebra(Link(link, offset, Operand.Vector) * Adjoint(Link(link, offset)));

    private static IEnumerable<Node> RealParts(Node[] nodes) => nodes.Select(node => node.Apply(Function.RealPart));

    private static Matrix Adjoint(Matrix m) => new(m.Order, (row, column) => new(m[column, row].Node.Apply(Function.Conjugate)));

    // Only the upper triangle is worked out.
    private static Matrix InAlgebra(Matrix m)
    {
        Node Upper(int row, int column) => 0.5 * (m[row, column].Node - m[column, row].Node.Apply(Function.Conjugate));
        Node[] diagonal = [.. Enumerable.Range(0, m.Order).Select(i => m[i, i].Node.Apply(Function.ImaginaryPart))];
        Node mean = 1.0 / m.Order * diagonal.Aggregate((a, b) => a + b);
        return new(m.Order, (row, column) => new(
            row == column ? Complex.ImaginaryOne * (diagonal[row] - mean)
            : row < column ? Upper(row, column)
            : -1 * Upper(column, row).Apply(Function.Conjugate)));
    }

    private Matrix Gradient(Node[] g, int link) => MatrixOf(Conjugates(Of(g, link)));

    private Matrix Generator(Node[] g, int link) => InAlgebra(Gradient(g, link) * Adjoint(Link(link)));
}
