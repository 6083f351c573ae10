using LatticeWV.Geometries;
using LatticeWV.Models.Local.Symbolic;
using Matrix = LatticeWV.Models.LinkMatrix<LatticeWV.Models.Local.Symbolic.Symbol>;

namespace LatticeWV.Models.Local.Links;

/// <summary>
/// The flow into SL(N, C). With g = ∂S and k = ∂ det U, conj ξ = η = g − c k with c = k†g/|k|² keeps det U as it is.
/// How S is continued away from det U = 1 then does not matter.
/// </summary>
internal sealed class LinkFlow(Graph graph, LinkShape shape, Partial[] partials) : LinkExpressions(graph, shape, partials)
{
    public override Node[] Field()
    {
        Node[] g = Slope;
        return Site(g, link => Split(Of(g, link), Normal(link)).Eta);
    }

    public override Node[] Derivative() => Derivative(VectorAt);

    // H q − δk(c q + conj(s η)), where p = q + s conj k is split into its tangent and its normal part.
    public override Node[] Transposed()
    {
        Node[] g = Slope, hq = ChangeOfSlope(DirectionOfTransposed());
        return Site(hq, link =>
        {
            ((Node[] eta, Node c), (Node[] q, Node s)) = (Split(Of(g, link), Normal(link)), Parts(link, default));
            Node[] w = [.. q.Zip(eta, (a, b) => c * a + (s * b).Apply(Function.Conjugate))];
            Node[] dk = Derivatives.Vary(Normal(link), z => w[z.Component - Shape.FirstElement(link)]);
            return [.. Of(hq, link).Zip(dk, (a, b) => a - b)];
        });
    }

    public override Func<Variable, Node> DirectionOfTransposed() => Vector(VectorAt, (link, offset) => Parts(link, offset).Q);

    /// <summary>
    /// The flow of real coordinates a is ȧ = L a, with a complex L. This is (Re L + i damping Im L) c for the complex coordinates
    /// that a stage is given, and is not conjugated. Without links, L = conj H.
    /// </summary>
    public Node[] DampedProduct(Node damping)
    {
        Node Damped(Node rate) => rate.Apply(Function.RealPart) + Complex.ImaginaryOne * (damping * rate.Apply(Function.ImaginaryPart));
        List<Node> ofRealPart = CoordinateRates(Function.RealPart), ofImaginaryPart = CoordinateRates(Function.ImaginaryPart);
        IEnumerable<Node> product = ofRealPart.Zip(ofImaginaryPart, (a, b) => Damped(a) + Complex.ImaginaryOne * Damped(b));
        return [.. product, .. Enumerable.Repeat(Graph.Zero, Shape.Links)];
    }

    // δη = w − k (k†w + δk†η)/|k|², with w = δg − c δk.
    private Node[] Derivative(Func<Variable, Node> v)
    {
        Node[] g = Slope, dg = ChangeOfSlope(v);
        return Site(dg, link =>
        {
            Node[] k = Normal(link), dk = Derivatives.Vary(k, v);
            (Node[] eta, Node c) = Split(Of(g, link), k);
            Node[] w = Less(Of(dg, link), c, dk);
            return Less(w, (Overlap(k, w) + Overlap(dk, eta)) * InverseSquare(k), k);
        });
    }

    // With v = A U and A = Σ a T, the flow of v gives Ȧ = (v̇ − A ξ) U⁻¹.
    private List<Node> CoordinateRates(Function part)
    {
        Node Coordinate(int index, Offset offset) => Graph.Leaf(new Variable(Operand.Vector, index, offset)).Apply(part);
        Matrix Algebra(int link, Offset offset) => new(Shape.Colours, (row, column) => new(Graph.Sum(
            from element in Shape.Basis()
            where (element.Row, element.Column) == (row, column)
            select element.Value * Coordinate(Shape.FirstCoordinate(link) + element.Generator, offset))));

        Func<Variable, Node> v = Vector(z => VectorAt(z).Apply(part), (link, offset) => Nodes(Algebra(link, offset) * Link(link, offset)));
        Node[] xi = Conjugates(Field()), rate = Conjugates(Derivative(v));
        List<Node> rates = [.. rate[..Shape.Scalars]];
        for (int link = 0; link < Shape.Links; link++)
        {
            Matrix change = (MatrixOf(Of(rate, link)) - Algebra(link, default) * MatrixOf(Of(xi, link))) * Link(link).Adjugate;
            rates.AddRange(
                from element in Shape.Basis()
                group Complex.Conjugate(element.Value) * change[element.Row, element.Column].Node by element.Generator into shares
                select Graph.Sum(shares));
        }

        return rates;
    }

    private (Node[] Q, Node S) Parts(int link, Offset offset)
    {
        Node[] k = Normal(link, offset), p = Nodes(Link(link, offset, Operand.Vector));
        Node s = Graph.Sum(k.Zip(p, (a, b) => a * b)) * InverseSquare(k);
        return (Less(p, s, Conjugates(k)), s);
    }

    private (Node[] Eta, Node C) Split(Node[] g, Node[] k)
    {
        Node c = Overlap(k, g) * InverseSquare(k);
        return (Less(g, c, k), c);
    }

    // k, the cofactors of a link.
    private Node[] Normal(int link, Offset offset = default)
    {
        Matrix adjugate = Link(link, offset).Adjugate;
        return Nodes(new Matrix(Shape.Colours, (row, column) => adjugate[column, row]));
    }

    // a†b. It is b that is conjugated, as a may come from an earlier pass, which would have to store both forms.
    private Node Overlap(Node[] a, Node[] b) => Graph.Sum(a.Zip(Conjugates(b), (x, y) => x * y)).Apply(Function.Conjugate);

    private Node InverseSquare(Node[] k) => Overlap(k, k).Apply(Function.RealPart).Apply(Function.Inverse);

    private static Node[] Less(Node[] a, Node factor, Node[] b) => [.. a.Zip(b, (x, y) => x - factor * y)];
}
