using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Tests.Models;

/// <summary>A model's action on plain arrays, by way of the fields that the samplers use.</summary>
internal sealed class Probe
{
    private readonly Model _model;
    private readonly LatticeAction _action;
    private readonly Field _z, _v, _result;

    public Probe(Model model)
    {
        Lattice lattice = model.CreateLattice();
        (_model, _action) = (model, model.Bind(lattice));
        (_z, _v, _result) = (lattice.NewField(), lattice.NewField(), lattice.NewField());
    }

    public static double Distance(Complex[] a, Complex[] b) => a.Zip(b, (x, y) => (x - y).Magnitude / (1 + y.Magnitude)).Aggregate(Math.Max);

    public Complex[] Random(int seed, double size = 0.3)
    {
        new RandomStream((ulong)seed, 0, 0).FillGaussian(_result);
        return [.. Result().Select(value => size * value)];
    }

    public Complex Value(Complex[] z) => _action.Value(At(z));

    public Complex[] Gradient(Complex[] z)
    {
        _action.FlowVector(At(z), _result);
        return Result();
    }

    public Complex[] HessianTimes(Complex[] z, Complex[] v)
    {
        _v.CopyFrom(v);
        _action.ConjugateHessianTimes(At(z), _v, _result);
        return Result();
    }

    /// <summary>H times each vector, in one block.</summary>
    public Complex[][] HessianTimes(Complex[] z, Complex[][] vectors)
    {
        Lattice lattice = _z.Lattice;
        Stage[] stages = [.. vectors.Select(_ => new Stage(lattice).Set(lattice.NewField(), 1, StageKind.Hessian, lattice.NewField(), _z))];
        foreach ((Stage stage, Complex[] vector) in stages.Zip(vectors))
        {
            stage.Input.CopyFrom(vector);
        }

        At(z);
        _action.RunBlock(stages);
        return [.. stages.Select(stage => Conjugate(stage.Output))];
    }

    public double StabilisationError(Complex[] z) => _action.StabilisationError(At(z));

    public Complex[] Observe(Complex[] z)
    {
        var values = new Complex[_model.Observables.Count];
        _action.Observe(At(z), values);
        return values;
    }

    /// <summary>The expectation values by a product rule, whose weights include the measure of one real variable.</summary>
    public Complex[] Integrate(double[] nodes, double[] weights)
    {
        var z = new Complex[_model.Variables];
        var sums = new Complex[_model.Observables.Count];
        Complex partition = 0;
        for (int point = 0; point < Math.Pow(nodes.Length, z.Length); point++)
        {
            Complex weight = 1;
            for (int i = 0, rest = point; i < z.Length; i++, rest /= nodes.Length)
            {
                (z[i], weight) = (nodes[rest % nodes.Length], weight * weights[rest % nodes.Length]);
            }

            weight *= Complex.Exp(-Value(z));
            partition += weight;
            sums = [.. sums.Zip(Observe(z), (sum, value) => sum + weight * value)];
        }

        return [.. sums.Select(sum => sum / partition)];
    }

    private Field At(Complex[] z)
    {
        _z.CopyFrom(z);
        return _z;
    }

    private Complex[] Result() => Conjugate(_result);

    private Complex[] Conjugate(Field field)
    {
        var values = new Complex[_model.Variables];
        field.CopyTo(values);
        return [.. values.Select(Complex.Conjugate)];
    }
}
