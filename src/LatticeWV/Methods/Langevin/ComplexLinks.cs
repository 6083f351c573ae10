using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Langevin;

/// <summary>SL(N, C) for each link, which moves as U → exp(Σ c_a T_a) U, and C for each scalar.</summary>
internal sealed unsafe class ComplexLinks : ComplexSpace
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    private readonly LinkShape _shape;
    private readonly LinkGroup _group;

    /// <param name="seesDeterminants">Whether the action's value includes them. If not, the model's word is taken for them.</param>
    public ComplexLinks(LinkModel model, LatticeAction action, bool seesDeterminants)
        : base(model.CreateGeometry(action.Lattice))
    {
        (_shape, _group) = (model.Shape, new LinkGroup(model.Colours));
        Cooling = GaugeCooling.Candidates(Lattice, _shape)
            .Where(cooling => seesDeterminants || (cooling.JoinsSites && model.IsGaugeInvariant))
            .FirstOrDefault(cooling => Keeps(cooling, model, action));
    }

    /// <summary>Null if the model has no symmetry to cool with.</summary>
    public GaugeCooling? Cooling { get; }

    // A link's coordinates lie no later than its matrix, so they overwrite only what has been read.
    [MethodImpl(Hot)]
    public override void ToDrift(Field z, Field slope, double step)
    {
        // Noise and drift do not commute. That weakens the action by εC/24, with the adjoint Casimir C = 2N, at the first order.
        var factor = new Vector<double>(1 + step * _shape.Colours / 12);
        ComplexLanes* point = (ComplexLanes*)z.DataToRead, site = (ComplexLanes*)slope.Data;
        LinkShape shape = _shape;
        for (int block = 0; block < Lattice.Layout.Blocks; block++, point += shape.Components, site += shape.Components)
        {
            for (int scalar = 0; scalar < shape.Scalars; scalar++)
            {
                site[scalar] = -site[scalar].Conjugate();
            }

            for (int link = 0; link < shape.Links; link++)
            {
                _group.Drift(Link(point, link), Link(site, link), site + shape.FirstCoordinate(link));
            }

            for (int coordinate = shape.Scalars; coordinate < shape.Coordinates; coordinate++)
            {
                site[coordinate] = factor * site[coordinate];
            }

            for (int spare = shape.Coordinates; spare < shape.Components; spare++)
            {
                site[spare] = default;
            }
        }
    }

    [MethodImpl(Hot)]
    public override void Move(Field z, Field move)
    {
        ComplexLanes* site = (ComplexLanes*)z.Data, step = (ComplexLanes*)move.DataToRead;
        LinkShape shape = _shape;
        for (int block = 0; block < Lattice.Layout.Blocks; block++, site += shape.Components, step += shape.Components)
        {
            for (int scalar = 0; scalar < shape.Scalars; scalar++)
            {
                site[scalar] += step[scalar];
            }

            for (int link = 0; link < shape.Links; link++)
            {
                _group.Move(Link(site, link), step + shape.FirstCoordinate(link));
            }
        }
    }

    public override void Cool(Field z) => Cooling?.Apply(z);

    public override bool Retract(Field z)
    {
        Geometry.Retract(z);
        return double.IsFinite(z.Dot(z));
    }

    /// <summary>The mean of tr U†U/N − 1 over the links, and of (Im z)² over the scalars.</summary>
    [MethodImpl(Hot)]
    public override double Height(Field z)
    {
        Vector<double> squares = default;
        var site = (ComplexLanes*)z.DataToRead;
        for (int block = 0; block < Lattice.Layout.Blocks; block++, site += _shape.Components)
        {
            for (int link = 0; link < _shape.Links; link++)
            {
                squares += Link(site, link).SquareNorm;
            }
        }

        double own = Vector.Sum(squares) / _shape.Colours - (double)_shape.Links * Lattice.Layout.Sites;
        double total = Lattice.Communicator.Sum(own + SquareOfImaginaryPart(z, _shape.Scalars));
        return Math.Max(0, total / (_shape.Links + _shape.Scalars) / Lattice.Volume);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private LaneMatrix Link(ComplexLanes* site, int link) => new(site + _shape.FirstElement(link), _shape.Colours);

    // What a model says of its symmetry would not cover its observables, so both are tried on a complex configuration.
    private bool Keeps(GaugeCooling cooling, Model model, LatticeAction action)
    {
        const double Spread = 0.1, Rounding = 1e-6;
        using Field z = Lattice.Borrow(), move = Lattice.Borrow();
        Geometry.DrawPoint(default, spread: 1, z);
        default(RandomStream).Skip(1).FillGaussian(move);
        move.Set(Spread, move);
        Move(z, move);
        Complex[] before = Invariants();
        cooling.Apply(z);
        return before.Zip(Invariants()).All(pair => (pair.First - pair.Second).Magnitude <= Rounding * (1 + pair.First.Magnitude));

        Complex[] Invariants()
        {
            var values = new Complex[model.Observables.Count];
            action.Observe(z, values);
            return [action.Value(z).Real / Lattice.Volume, .. values];
        }
    }
}
