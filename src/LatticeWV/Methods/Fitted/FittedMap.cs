using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Fitted;

/// <summary>A map z(x) with real parameters θ, whose Jacobian E has a determinant in closed form. Collective.</summary>
internal abstract class FittedMap(Workspace workspace)
{
    private long? _traced;

    public Field Z { get; } = workspace.Take();

    /// <summary>ln|det E| on the last trace.</summary>
    public abstract double LogVolume { get; }

    /// <summary>arg det E on the last trace, whole.</summary>
    public abstract double Angle { get; }

    public static FittedMap For(Model model, FittedSettings settings, Workspace workspace) =>
        model is LinkModel links ? new LoopMap(links, settings.Theta, workspace) : new VariableMap(model, settings, workspace);

    /// <summary>How many sets of θ a uniform surface has.</summary>
    public static int KindsOf(Model model) => model is LinkModel links ? LoopTable.KindsOf(links) : model.Components;

    /// <summary>What the map adds to the counted work of a gradient.</summary>
    public static double WorkOf(Model model) => model is LinkModel links ? LoopMap.WorkOfLoops(links) : VariableMap.WorkOfFunctions(model);

    /// <summary>Sets <see cref="Z"/>. Where x is the same as before, so is its revision, and the action need not start afresh.</summary>
    public void Trace(Field x)
    {
        // Workers that share a lattice must all do the same work, and a field's revisions may differ among them.
        if (x.Revision != _traced || x.Lattice.Decomposition.Workers > 1)
        {
            Lift(x);
            _traced = x.Revision;
        }
    }

    /// <summary>Turns ξ = conj ∂S(z) into the gradient by x of U = Re S − ln|det E|.</summary>
    public abstract void PullBack(Field xi);

    /// <summary>Adds this worker's share of O_k = ∂(S − ln det E)/∂θ_k, at the x of the last trace.</summary>
    public abstract void AddSlopes(Field x, Field xi, Span<Complex> slopes);

    protected abstract void Lift(Field x);
}
