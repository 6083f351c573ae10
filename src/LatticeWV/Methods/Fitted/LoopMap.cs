using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Fitted;

/// <summary>
/// Lifts the eigenvalues of each loop P = U_0 U_1 … of SU(N) links, as <see cref="LoopSpectrum"/> says. All other variables stay real.
/// </summary>
/// <remarks>
/// The eigenvectors G_0 of P, carried along by G_{t+1} = U_t† G_t, make each link the unit matrix. There it is multiplied by its
/// diagonal share D of the lift: z_t = G_t D G_{t+1}†. That is gauge covariant. The Haar measure does not change when a link is
/// multiplied by a function of P alone, so det E is that of the eigenvalues.
/// </remarks>
internal sealed class LoopMap : FittedMap
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    // For each element of a link on a loop, and for the eigenvalues of each loop.
    private const double WorkPerElement = 10, WorkPerLoop = 150;

    private readonly LoopTable _table;
    private readonly LoopSpectrum[] _spectra;
    private readonly LaneMatrices _links, _frames, _scratch;
    private readonly int _order, _length;

    public LoopMap(LinkModel model, IReadOnlyList<double> theta, Workspace workspace)
        : base(workspace)
    {
        (_table, _order, _length) = (new LoopTable(model, workspace.Lattice), model.Colours, LoopTable.LengthOf(model));
        double[][] ofKind = [.. theta.Chunk(ShapeFunctions.Count)];
        _spectra = [.. Enumerable.Range(0, _table.Batches).Select(b => new LoopSpectrum(_order, _length, ofKind[_table.KindOf(b)]))];
        (_links, _frames, _scratch) = (new(_table.Batches * _length, _order), new(_table.Batches * (_length + 1), _order), new(4, _order));
    }

    public override double LogVolume => SumOverFactors(factor => Math.Log(factor.Magnitude));

    public override double Angle => SumOverFactors(factor => factor.Phase);

    private LaneMatrix Work => _scratch[0];

    private LaneMatrix Adjoint => _scratch[1];

    // Sums of the forces on a loop's links: on all of them, and on those up to the link in hand.
    private LaneMatrix Total => _scratch[2];

    private LaneMatrix SoFar => _scratch[3];

    public static double WorkOfLoops(LinkModel model) =>
        LoopTable.KindsOf(model) * Box.VolumeOf(model.Extents)
        * (WorkPerElement * model.Shape.Elements + WorkPerLoop / LoopTable.LengthOf(model));

    [MethodImpl(Hot)]
    public override void PullBack(Field xi)
    {
        _table.Read(xi, _links);
        foreach (int batch in _table.OwnBatches)
        {
            TurnForcesIntoFrames(batch);
            SoFar.SetMultipleOfOne(default);
            for (int t = 0; t < _length; t++)
            {
                SoFar.Add(ComplexLanes.Of(1), Link(batch, t));
                AddForceThroughLoop(_spectra[batch], Link(batch, t));
                TurnOutOfFrames(batch, t);
            }
        }

        _table.Write(_links, xi);
    }

    public override void AddSlopes(Field x, Field xi, Span<Complex> slopes)
    {
        _table.Read(xi, _links);
        foreach (int batch in _table.OwnBatches)
        {
            TurnForcesIntoFrames(batch);
            for (int k = 0; k < ShapeFunctions.Count; k++)
            {
                slopes[ShapeFunctions.Count * _table.KindOf(batch) + k] += _table.Sum(batch, _spectra[batch].ByWeight(k), slope => slope);
            }
        }
    }

    [MethodImpl(Hot)]
    protected override void Lift(Field x)
    {
        _table.Read(x, _links);
        foreach (int batch in _table.OwnBatches)
        {
            Total.Set(Link(batch, 0));
            for (int t = 1; t < _length; t++)
            {
                Work.SetProduct(Total, Link(batch, t));
                Total.Set(Work);
            }

            _spectra[batch].MoveTo(Total, Work, Frame(batch, 0));
            for (int t = 0; t < _length; t++)
            {
                LaneMatrix link = Link(batch, t);
                Adjoint.SetAdjoint(link);
                Frame(batch, t + 1).SetProduct(Adjoint, Frame(batch, t));
                link.SetMultipleOfOne(default);
                for (int i = 0; i < _order; i++)
                {
                    link[i, i] = new ComplexLanes(_spectra[batch].Share(i), default);
                }

                TurnOutOfFrames(batch, t);
            }
        }

        Z.Set(x);
        _table.Write(_links, Z);
    }

    private LaneMatrix Link(int batch, int t) => _links[batch * _length + t];

    private LaneMatrix Frame(int batch, int t) => _frames[batch * (_length + 1) + t];

    // B_t = G_t† ξ_t G_{t+1}.
    [MethodImpl(Hot)]
    private void TurnForcesIntoFrames(int batch)
    {
        Total.SetMultipleOfOne(default);
        for (int t = 0; t < _length; t++)
        {
            Adjoint.SetAdjoint(Frame(batch, t));
            Work.SetProduct(Adjoint, Link(batch, t));
            Link(batch, t).SetProduct(Work, Frame(batch, t + 1));
            Total.Add(ComplexLanes.Of(1), Link(batch, t));
        }

        _spectra[batch].Differentiate(Total);
    }

    // M → G_t M G_{t+1}†.
    [MethodImpl(Hot)]
    private void TurnOutOfFrames(int batch, int t)
    {
        Work.SetProduct(Frame(batch, t), Link(batch, t));
        Adjoint.SetAdjoint(Frame(batch, t + 1));
        Link(batch, t).SetProduct(Work, Adjoint);
    }

    // Turning link s by X changes the loop that starts at t by X Λ if t ≤ s, and else by Λ X. Off the diagonal that turns the
    // eigenvectors, which changes D_ij by (D_i − D_j)/(λ_i − λ_j) times as much. On it, it moves the eigenvalues.
    [MethodImpl(Hot)]
    private void AddForceThroughLoop(LoopSpectrum spectrum, LaneMatrix force)
    {
        LaneMatrix total = Total, soFar = SoFar;
        for (int i = 0; i < _order; i++)
        {
            for (int j = 0; j < _order; j++)
            {
                ComplexLanes through = new(default, spectrum.ByAngle(i));
                if (i != j)
                {
                    (ComplexLanes left, ComplexLanes right) = (spectrum.Eigenvalue(i).Conjugate(), spectrum.Eigenvalue(j).Conjugate());
                    through = (spectrum.Share(i) - spectrum.Share(j)) * (total[i, j] * left * (left - right).Inverse() - soFar[i, j]);
                }

                force[i, j] = through.Plus(spectrum.Share(i), force[i, j]);
            }
        }
    }

    private double SumOverFactors(Func<Complex, double> term)
    {
        Complex Term(Complex factor) => term(factor);
        double OfBatch(int batch) => _spectra[batch].Factors().Sum(one => one.Power * _table.Sum(batch, one.Factor, Term).Real);
        return Z.Lattice.Communicator.Sum(_table.OwnBatches.Sum(OfBatch));
    }
}
