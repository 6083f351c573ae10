using LatticeWV.Lattices;

namespace LatticeWV.Flows;

/// <summary>P = |η|/|E η| for one fixed random η: all that can be had without knowing the Hessian's spectrum.</summary>
internal sealed class ScalarInverse : IApproximateInverse
{
    private readonly FlowPath _path;
    private readonly Field _probe;
    private double _factor;

    public ScalarInverse(FlowPath path, Workspace workspace)
    {
        (_path, _probe) = (path, workspace.Take());
        default(RandomStream).FillGaussian(_probe);
        _probe.SetRealPart(_probe);
        _probe.Set(1 / _probe.Norm(), _probe);
    }

    public void Refresh()
    {
        using Field image = _probe.Lattice.Borrow();
        _path.Push(_probe, image);
        _factor = 1 / image.Norm();
    }

    public void Apply(Field argument, Field result) => result.Set(_factor, argument);
}
