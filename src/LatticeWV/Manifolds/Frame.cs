using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Manifolds;

/// <summary>
/// The point where the molecular dynamics stands, and the split of vectors there into parts tangent and normal to Σ_t
/// (Sect. 3.3). Only a move changes it: all else is a function of the point, worked out when first asked for.
/// Collective. A method that returns false has met a singular point or failed to converge.
/// </summary>
internal sealed class Frame
{
    private readonly Workspace _workspace;
    private readonly Func<Field> _spareForGradient, _spareForCovector;
    private Field? _gradient, _normalCovector;
    private double? _lapse;

    public Frame(Jacobian jacobian, Workspace workspace)
    {
        (E, _workspace) = (jacobian, workspace);
        (Here, Xi) = (new Point(workspace), workspace.Take());
        (_spareForGradient, _spareForCovector) = (Spare(), Spare());

        Func<Field> Spare()
        {
            Field? taken = null;
            return () => taken ??= workspace.Take();
        }
    }

    public Jacobian E { get; }

    public Flow Flow => E.Path.Flow;

    public LatticeAction Action => Flow.Field.Action;

    public Geometry Geometry => Flow.Field.Geometry;

    public Point Here { get; }

    /// <summary>Counts the moves, so that others can tell whether what they worked out here still holds.</summary>
    public long Moves { get; private set; }

    /// <summary>The flow's field ξ.</summary>
    public Field Xi { get; }

    /// <summary>Re S, with the term of the geometry's measure.</summary>
    public double Potential => Action.Value(Here.Z).Real + Geometry.MeasureTerm(Here.Z);

    /// <summary>The gradient of <see cref="Potential"/>.</summary>
    public Field Gradient => _gradient ??= Geometry.Gradient(Here.Z, Xi, _spareForGradient);

    /// <summary>α = |ξ_n|. NaN where ξ cannot be split, or lies in the surface.</summary>
    public double Lapse => _lapse ??= SplitXi();

    /// <summary>ξ_n, if there is a <see cref="Lapse"/>.</summary>
    public Field XiNormal => Lapse > 0 ? NormalPart : throw NoLapse();

    /// <summary>ξ_{0,v}, with ξ = E ξ_{0,v} + ξ_n, if there is a <see cref="Lapse"/>.</summary>
    public Field XiShift => Lapse > 0 ? TangentCoordinates : throw NoLapse();

    private Field NormalPart => field ??= _workspace.Take();

    private Field TangentCoordinates => field ??= _workspace.Take();

    public bool MoveTo(Field x, double t)
    {
        if (!Trace(x, t))
        {
            return false;
        }

        E.Refresh();
        return true;
    }

    /// <summary>Stands on the real surface, and finds nothing there. For a manifold that has a potential of its own.</summary>
    public void StandAt(Field x)
    {
        Moves++;
        Here.X.Set(x);
        Here.Z.Set(x);
        Here.T = 0;
    }

    /// <summary>Finds z and ξ, but leaves E behind.</summary>
    public bool Trace(Field x, double t)
    {
        (_gradient, _lapse) = (null, null);
        Moves++;
        Here.X.Set(x);
        Here.T = t;
        if (!E.Path.Trace(Here.X, t, Here.Z))
        {
            return false;
        }

        Flow.Field.At(Here.Z, Xi);
        return double.IsFinite(Xi.Dot(Xi));
    }

    /// <summary>Algorithm 1: replaces w by its tangent part E Re w₀, where A w₀ = w.</summary>
    public bool KeepTangent(Field w)
    {
        using Field w0 = w.Lattice.Borrow();
        if (!E.Solve(w, w0))
        {
            return false;
        }

        w.SetRealPart(w0);
        E.Push(w, w);
        return true;
    }

    /// <summary>The paper's c = ⟨w, ξ_n⟩/⟨ξ_n, ξ_n⟩: how far w moves in t.</summary>
    public double TimeComponent(Field w) =>
        w.Dot(Lapse > 0 && _normalCovector is { } covector ? covector : throw NoLapse()) / (Lapse * Lapse);

    private static InvalidOperationException NoLapse() => new("The flow has no part normal to the surface here.");

    // With A ξ₀ = ξ, the tangent part is E Re ξ₀ and the normal part is i E Im ξ₀.
    private double SplitXi()
    {
        NormalPart.Set(Xi);
        if (!E.Solve(NormalPart, TangentCoordinates))
        {
            return double.NaN;
        }

        TangentCoordinates.Split(TangentCoordinates, NormalPart);
        E.Push(NormalPart, NormalPart);
        NormalPart.MultiplyByI();
        _normalCovector = Geometry.Lower(NormalPart, _spareForCovector);
        double lapse = Math.Sqrt(NormalPart.Dot(_normalCovector));
        return lapse > 0 ? lapse : double.NaN;
    }
}
