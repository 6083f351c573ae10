using LatticeWV.Geometries;
using LatticeWV.Models.Local.Symbolic;
using Matrix = LatticeWV.Models.LinkMatrix<LatticeWV.Models.Local.Symbolic.Symbol>;

namespace LatticeWV.Models.Local;

/// <summary>
/// The flow of links, as expressions for the compiler. With g = ∂S and k = ∂ det U, conj ξ = g − c k with c = k†g/|k|² keeps
/// det U as it is. How S is continued away from det U = 1 then does not matter.
/// </summary>
/// <param name="partials">Those of the formula at one site.</param>
internal sealed class LinkFlow(Graph graph, LinkShape shape, Partial[] partials)
{
    /// <summary>conj ξ for the action whose formula has these partials.</summary>
    public Node[] Field(IEnumerable<Partial> ofAction)
    {
        Node[] g = Gather(ofAction);
        return ForEachLink(g, link => Split(Of(g, link), Normal(link)).Tangent);
    }

    /// <summary>The derivative of conj ξ along the vector of a Hessian stage.</summary>
    public Node[] Derivative() => Derivative(z => graph.Leaf(z with { Field = Operand.Vector }));

    /// <summary>
    /// The flow of real coordinates a is ȧ = L a, with a complex L. This is (Re L + i damping Im L) c for the complex coordinates
    /// that a stage is given. Without links, L = conj H.
    /// </summary>
    public Node[] DampedProduct(Node damping)
    {
        Node Damped(Node rate) => rate.Apply(Function.RealPart) + Complex.ImaginaryOne * (damping * rate.Apply(Function.ImaginaryPart));
        List<Node> ofRealPart = CoordinateRates(Function.RealPart), ofImaginaryPart = CoordinateRates(Function.ImaginaryPart);
        IEnumerable<Node> product = ofRealPart.Zip(ofImaginaryPart, (a, b) => Damped(a) + Complex.ImaginaryOne * Damped(b));
        return [.. product, .. Enumerable.Repeat(graph.Zero, shape.Links)];
    }

    // δ(g − c k) = w − k (k†w + δk†(g − c k))/|k|², with w = δg − c δk.
    private Node[] Derivative(Func<Variable, Node> change)
    {
        Node[] g = Gather(partials), dg = Gather(Derivatives.Vary(partials, change));
        return ForEachLink(dg, link =>
        {
            Node[] k = Normal(link), dk = Derivatives.Vary(k, change);
            (Node[] tangent, Node c) = Split(Of(g, link), k);
            Node[] w = Less(Of(dg, link), c, dk);
            return Less(w, (Overlap(k, w) + Overlap(dk, tangent)) * InverseSquare(k), k);
        });
    }

    // With v = A U and A = Σ a T, the flow of v gives Ȧ = (v̇ − A ξ) U⁻¹.
    private List<Node> CoordinateRates(Function part)
    {
        using Symbol.Scope scope = Symbol.WriteTo(graph);
        Node Coordinate(int index, Offset offset) => graph.Leaf(new Variable(Operand.Vector, index, offset)).Apply(part);
        Matrix Algebra(int link, Offset offset) => new(shape.Colours, (row, column) => new(graph.Sum(
            from element in shape.Basis()
            where (element.Row, element.Column) == (row, column)
            select element.Value * Coordinate(shape.FirstCoordinate(link) + element.Generator, offset))));
        Node Change(Variable z)
        {
            (int link, int element) = Math.DivRem(z.Component - shape.Scalars, shape.Elements);
            return z.Component < shape.Scalars
                ? Coordinate(z.Component, z.Offset)
                : (Algebra(link, z.Offset) * Link(link, z.Offset)).Elements[element].Node;
        }

        Node[] xi = Conjugates(Field(partials)), rate = Conjugates(Derivative(Change));
        List<Node> rates = [.. rate[..shape.Scalars]];
        for (int link = 0; link < shape.Links; link++)
        {
            Matrix change = (MatrixOf(rate, link) - Algebra(link, default) * MatrixOf(xi, link)) * Link(link, default).Adjugate;
            rates.AddRange(
                from element in shape.Basis()
                group Complex.Conjugate(element.Value) * change[element.Row, element.Column].Node by element.Generator into shares
                select graph.Sum(shares));
        }

        return rates;
    }

    private (Node[] Tangent, Node Multiple) Split(Node[] g, Node[] k)
    {
        Node c = Overlap(k, g) * InverseSquare(k);
        return (Less(g, c, k), c);
    }

    // k, the cofactors of a link.
    private Node[] Normal(int link)
    {
        using Symbol.Scope scope = Symbol.WriteTo(graph);
        Matrix adjugate = Link(link, default).Adjugate;
        return [.. new Matrix(shape.Colours, (row, column) => adjugate[column, row]).Elements.Select(element => element.Node)];
    }

    // a†b. It is b that is conjugated, as a comes from an earlier pass, which would have to store both forms.
    private Node Overlap(Node[] a, Node[] b) => graph.Sum(a.Zip(Conjugates(b), (x, y) => x * y)).Apply(Function.Conjugate);

    private Node InverseSquare(Node[] k) => Overlap(k, k).Apply(Function.RealPart).Apply(Function.Inverse);

    private static Node[] Less(Node[] a, Node factor, Node[] b) => [.. a.Zip(b, (x, y) => x - factor * y)];

    private static Node[] Conjugates(Node[] nodes) => [.. nodes.Select(node => node.Apply(Function.Conjugate))];

    private Node[] Gather(IEnumerable<Partial> some) => Translation.Gather(graph, some, shape.Components);

    private Node[] ForEachLink(Node[] components, Func<int, Node[]> ofLink) =>
        [.. components[..shape.Scalars], .. Enumerable.Range(0, shape.Links).SelectMany(ofLink)];

    private Node[] Of(Node[] components, int link) => components[shape.FirstElement(link)..shape.FirstElement(link + 1)];

    private Matrix MatrixOf(Node[] components, int link) =>
        new(shape.Colours, (row, column) => new(Of(components, link)[row * shape.Colours + column]));

    private Matrix Link(int link, Offset offset) => new(shape.Colours, (row, column) =>
        new(graph.Leaf(new Variable(Operand.Point, shape.FirstElement(link) + row * shape.Colours + column, offset))));
}
