using LatticeWV.Lattices;

namespace LatticeWV.Manifolds;

/// <summary>z = z_t(x).</summary>
internal sealed class Point(Workspace workspace)
{
    public Field X { get; } = workspace.Take();

    public double T { get; set; }

    public Field Z { get; } = workspace.Take();

    public void Set(Point other)
    {
        X.Set(other.X);
        Z.Set(other.Z);
        T = other.T;
    }
}
