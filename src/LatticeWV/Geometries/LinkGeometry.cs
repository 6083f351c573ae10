using LatticeWV.Lattices;

namespace LatticeWV.Geometries;

/// <summary>
/// SU(N) within SL(N, C) for each link, and R within C for each scalar. SL(N, C) is the surface det U = 1 in the flat space of
/// matrices. Its metric is then Kähler, so Im E†E = 0 and all of the paper's algorithm holds. The price is the term ln|U⁻¹| that
/// the Haar measure adds to the potential. A link's coordinates are along T_a U.
/// </summary>
internal sealed unsafe class LinkGeometry(Lattice lattice, LinkShape shape) : Geometry(lattice)
{
    private readonly LinkAlgebra _algebra = new(shape);

    // In the order of memory.
    private readonly Link[] _links =
    [
        .. from block in Enumerable.Range(0, lattice.Layout.Blocks)
           from link in Enumerable.Range(0, shape.Links)
           select new Link(block * shape.Components + shape.FirstElement(link), block * shape.Components + shape.FirstCoordinate(link)),
    ];

    private readonly int[] _scalars =
    [
        .. from block in Enumerable.Range(0, lattice.Layout.Blocks)
           from scalar in Enumerable.Range(0, shape.Scalars)
           select block * shape.Components + scalar,
    ];

    public override bool IsCurved => true;

    public override int Coordinates => shape.Coordinates;

    public override void Move(Field x, Field u, Field moved)
    {
        foreach (int scalar in _scalars)
        {
            ToWrite(moved)[scalar] = new ComplexLanes(ToRead(x)[scalar].Re + ToRead(u)[scalar].Re, default);
        }

        foreach (Link link in _links)
        {
            _algebra.Move(Read(x, link), ToRead(u) + link.Coordinates, Write(moved, link));
        }

        moved.ClearEmptyLanes();
    }

    public override void NearestReal(Field z, Field x)
    {
        using Field none = Lattice.Borrow();
        none.Clear();
        x.Set(z);
        foreach (Link link in _links)
        {
            _algebra.MakeUnitary(Write(x, link));
        }

        Move(x, none, x);
    }

    /// <summary>The origin of a link is the unit matrix.</summary>
    public override void DrawPoint(RandomStream random, double spread, Field x)
    {
        using Field step = Lattice.Borrow();
        random.FillGaussian(step);
        step.Set(spread, step);
        x.Clear();
        foreach (Link link in _links)
        {
            Write(x, link).SetMultipleOfOne(ComplexLanes.Of(1));
        }

        Move(x, step, x);
    }

    public override void DrawMomentum(RandomStream random, Field pi) => random.FillGaussian(pi);

    public override double Dot(Field a, Field b) => a.Dot(b);

    // A link's matrix lies no earlier than its coordinates, so going backwards overwrites only what has been read.
    public override void ToVector(Field z, Field v)
    {
        for (int i = _links.Length - 1; i >= 0; i--)
        {
            _algebra.ToVector(Read(z, _links[i]), ToRead(v) + _links[i].Coordinates, Write(v, _links[i]));
        }
    }

    public override void ToCoordinates(Field z, Field w)
    {
        foreach (Link link in _links)
        {
            _algebra.ToCoordinates(Read(z, link), Write(w, link), ToWrite(w) + link.Coordinates);
        }

        for (int block = 0; block < Lattice.Layout.Blocks; block++)
        {
            new Span<ComplexLanes>(ToWrite(w) + block * shape.Components + shape.Coordinates, shape.Links).Clear();
        }

        w.ClearEmptyLanes();
    }

    public override void DropNormal(Field z, Field w)
    {
        foreach (Link link in _links)
        {
            _algebra.DropNormal(Read(z, link), Write(w, link));
        }

        w.ClearEmptyLanes();
    }

    public override void Retract(Field z)
    {
        foreach (Link link in _links)
        {
            _algebra.Retract(Write(z, link));
        }
    }

    public override void RetractVector(Field strayed, Field v)
    {
        foreach (Link link in _links)
        {
            _algebra.RetractVector(Read(strayed, link), Write(v, link));
        }

        v.ClearEmptyLanes();
    }

    public override void RetractCovector(Field strayed, Field p)
    {
        foreach (Link link in _links)
        {
            _algebra.RetractCovector(Read(strayed, link), Write(p, link));
        }

        p.ClearEmptyLanes();
    }

    /// <summary>With det U = 1, tr U†U is least for a unitary U.</summary>
    public override void Height(Field z, Field part)
    {
        part.Set(z);
        foreach (int scalar in _scalars)
        {
            ToWrite(part)[scalar] = new ComplexLanes(default, ToRead(z)[scalar].Im);
        }
    }

    /// <summary>The Haar measure, continued to a surface in SL(N, C), has the size |dz| Π √N/|U⁻¹|.</summary>
    public override double MeasureTerm(Field z)
    {
        Vector<double> sum = default;
        foreach (Link link in _links)
        {
            sum += _algebra.LogNormal(Read(z, link));
        }

        return Lattice.Communicator.Sum(Vector.Sum(sum));
    }

    public override Field Gradient(Field z, Field xi, Func<Field> spare)
    {
        Field gradient = spare();
        gradient.Set(xi);
        foreach (Link link in _links)
        {
            _algebra.AddGradientOfLogNormal(Read(z, link), Write(gradient, link));
        }

        gradient.ClearEmptyLanes();
        return gradient;
    }

    private static ComplexLanes* ToRead(Field field) => (ComplexLanes*)field.DataToRead;

    private static ComplexLanes* ToWrite(Field field) => (ComplexLanes*)field.Data;

    private LaneMatrix Read(Field field, Link link) => new(ToRead(field) + link.Matrix, shape.Colours);

    private LaneMatrix Write(Field field, Link link) => new(ToWrite(field) + link.Matrix, shape.Colours);

    /// <summary>Where the links of one direction in one block start in a field.</summary>
    private readonly record struct Link(int Matrix, int Coordinates);
}
