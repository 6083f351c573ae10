using LatticeWV.Lattices;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local;

/// <summary>
/// The angles of U(1) plaquettes add up to 0 over the lattice. Each brought into [−π, π], they add up to 2π times a whole number:
/// the flux, which in two dimensions is the topological charge. It changes only where a plaquette passes through π.
/// </summary>
internal static class Flux
{
    /// <summary>The first argument of a sine or a cosine in the action that is such an angle. Null if there is none.</summary>
    public static Node? PlaquetteAngleOf(LocalModel model, Node[] terms) => Node.Below(terms)
        .Select(node => node.Operation is Call(Function.Sin or Function.Cos, Node argument) ? argument : null)
        .FirstOrDefault(argument => argument?.Operation is Sum sum && IsCurl(model, sum));

    /// <summary>Of the real parts of a field of those angles. Collective.</summary>
    public static double Of(Field angles)
    {
        double sum = 0;
        for (int site = 0; site < angles.Lattice.Layout.Sites; site++)
        {
            sum += Math.IEEERemainder(angles[0, site].Real, Math.Tau);
        }

        return Math.Round(angles.Lattice.Communicator.Sum(sum) / Math.Tau) + 0.0;
    }

    // Two angles, each once forwards and once backwards.
    private static bool IsCurl(LocalModel model, Sum sum)
    {
        ILookup<int?, Complex> factors = sum.Summands.ToLookup(one => (one.Node.Operation as Variable)?.Component, one => one.Factor);
        return sum.Constant.Real == 0 && factors.Count == 2 && factors.All(link =>
            link.Key is { } component && model.IsAngle(component) && link.Count() == 2 && link.Contains(1) && link.Contains(-1));
    }
}
