using LatticeWV.Flows;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Manifolds;

/// <summary>
/// The point where the molecular dynamics stands, and the split of vectors there into parts tangent and normal to Σ_t
/// (Sect. 3.3). Collective. A method that returns false has met a singular point or failed to converge.
/// </summary>
internal sealed class Frame(Jacobian jacobian, Workspace workspace)
{
    public LatticeAction Action => jacobian.Path.Flow.Action;

    public Jacobian E => jacobian;

    public Point Here { get; } = new(workspace);

    /// <summary>ξ = conj ∂S(z).</summary>
    public Field Xi { get; } = workspace.Take();

    /// <summary>ξ_n, once <see cref="SplitXi"/> has run here.</summary>
    public Field XiNormal => field ??= workspace.Take();

    /// <summary>ξ_{0,v}, with ξ = E ξ_{0,v} + ξ_n, once <see cref="SplitXi"/> has run here.</summary>
    public Field XiShift => field ??= workspace.Take();

    /// <summary>α = |ξ_n|, once <see cref="SplitXi"/> has run here.</summary>
    public double Lapse { get; private set; }

    public bool MoveTo(Field x, double t)
    {
        if (!Trace(x, t))
        {
            return false;
        }

        jacobian.Refresh();
        return true;
    }

    /// <summary>Finds z and ξ, but leaves E behind.</summary>
    public bool Trace(Field x, double t)
    {
        Here.X.Set(x);
        Here.T = t;
        if (!jacobian.Path.Trace(Here.X, t, Here.Z))
        {
            return false;
        }

        Action.FlowVector(Here.Z, Xi);
        return double.IsFinite(Xi.Dot(Xi));
    }

    /// <summary>Algorithm 1: replaces w by its tangent part E Re w₀, where A w₀ = w.</summary>
    public bool KeepTangent(Field w)
    {
        using Field w0 = w.Lattice.Borrow();
        if (!jacobian.Solve(w, w0))
        {
            return false;
        }

        w.SetRealPart(w0);
        jacobian.Push(w, w);
        return true;
    }

    public bool SplitXi()
    {
        if (!jacobian.Solve(Xi, XiShift))
        {
            return false;
        }

        XiShift.Split(XiShift, XiNormal);
        jacobian.Push(XiNormal, XiNormal);
        XiNormal.MultiplyByI();
        Lapse = XiNormal.Norm();
        return Lapse > 0;
    }

    /// <summary>The paper's c = ⟨w, ξ_n⟩/⟨ξ_n, ξ_n⟩: how far w moves in t.</summary>
    public double TimeComponent(Field w) => w.Dot(XiNormal) / (Lapse * Lapse);
}
