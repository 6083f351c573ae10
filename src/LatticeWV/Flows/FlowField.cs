using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Flows;

/// <summary>The vector field ξ of the flow ż = ξ(z): the gradient of Re S in a geometry. In the paper's, ξ = conj ∂S. Collective.</summary>
internal sealed class FlowField(LatticeAction action, Geometry geometry)
{
    private readonly Stage _single = new(action.Lattice);

    public LatticeAction Action => action;

    public Geometry Geometry => geometry;

    public Lattice Lattice => action.Lattice;

    /// <summary>Runs the stages in order, with ξ for the gradient and its derivative for the Hessian.</summary>
    public void Run(ReadOnlySpan<Stage> stages) => action.Run(stages);

    /// <summary>The same for the stages of <see cref="LatticeAction.RunBlock"/>.</summary>
    public void RunBlock(ReadOnlySpan<Stage> stages) => action.RunBlock(stages);

    /// <summary>ξ(z).</summary>
    public void At(Field z, Field xi) => Run([_single.Set(xi, 1, StageKind.Gradient, z, z)]);

    /// <summary>The derivative of ξ at z along v.</summary>
    public void Derivative(Field z, Field v, Field result) => Run([_single.Set(result, 1, StageKind.Hessian, v, z)]);

    /// <summary>About the fastest rate at which the flow stretches a vector at z, by power iteration.</summary>
    /// <param name="start">A random vector. It is overwritten.</param>
    public double Stiffness(Field z, Field start, int iterations)
    {
        using Field unit = Lattice.Borrow();
        for (int i = 0; i < iterations; i++)
        {
            unit.Set(1 / start.Norm(), start);
            Derivative(z, unit, start);
        }

        return start.Norm();
    }
}
