using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Fermions;

namespace LatticeWV.Methods.Langevin.Quarks;

/// <summary>
/// Unbiased estimates of what depends on D⁻¹, at a cost linear in the volume and on any decomposition. A vector η of random phases has
/// ⟨ηη†⟩ = 1, so ψη† with ψ = D⁻¹η stands for D⁻¹. After a failed solve the results are NaN.
/// </summary>
internal sealed unsafe class NoisyDeterminant : Determinant
{
    private readonly Fermion _fermion;
    private readonly BlockValues _values;
    private readonly NoiseVectors _vectors;
    private readonly Lattice _spinors;
    private readonly int _colours;
    private readonly SiteNoise _noise;
    private readonly DiracSolver _solver;
    private readonly Contraction _contraction;
    private readonly Dictionary<BlockOperator, DiracMatrix> _sources = [];

    /// <param name="colours">Those of the model's links, or 1.</param>
    public NoisyDeterminant(Fermion fermion, BlockValues values, NoiseVectors vectors, int colours)
    {
        int order = fermion.Operator.Order;
        (_fermion, _values, _vectors, _spinors) = (fermion, values, vectors, values.Lattice.WithComponents(order));
        _colours = order % colours == 0 ? colours : 1;
        (_noise, _contraction) = (new SiteNoise(_spinors, 2 * order), new Contraction(_spinors));
        _solver = new DiracSolver(fermion.Operator, _colours, _spinors, vectors);
    }

    /// <summary>No estimate is made, so the action of a row is that of the local terms.</summary>
    public override Complex Logarithm(Field z) => 0;

    public override void Weights(Field z, Field weights)
    {
        using Field noise = _spinors.Borrow(), solution = _spinors.Borrow();
        _solver.MoveTo(_values.OfOperators(z));
        Contraction.Clear(weights, _fermion.Values);
        for (int sample = 0; sample < _vectors.Samples; sample++)
        {
            Draw(noise);
            _solver.Solve(noise, solution);
            _contraction.AddSlopes(_fermion.Operator, noise, solution, 1.0 / _vectors.Samples, weights);
        }
    }

    public override void VaryWeights(Field z, Field changes, Field result, double cacheBytes) =>
        throw new NotSupportedException("Noise vectors give no Hessian.");

    public override Complex Trace(Field z, BlockOperator b, Field values)
    {
        _solver.MoveTo(_values.OfOperators(z));
        return Loops(b, values).Aggregate(Complex.Add);
    }

    // With η on the first slice, tr(B D⁻¹ A D⁻¹) is the mean of (D⁻†η)† B D⁻¹ A η. The two loops of a singlet have their own noise.
    public override void Correlate(Field z, Meson meson, Field values, Span<Complex> correlator)
    {
        using Field noise = _spinors.Borrow(), source = _spinors.Borrow(), left = _spinors.Borrow(), right = _spinors.Borrow();
        _solver.MoveTo(_values.OfOperators(z));
        int flavours = meson.IsSinglet ? _fermion.Power : 1;
        var sums = new Complex[correlator.Length];
        if (meson.IsSinglet)
        {
            Complex sourceLoop = flavours * Loops(meson.Source, values)[0];
            sums = [.. Loops(meson.Sink, values).Select(loop => sourceLoop * loop)];
        }

        DiracMatrix a = SourceOf(meson);
        a.Load(values);
        for (int sample = 0; sample < _vectors.Samples; sample++)
        {
            Draw(noise);
            KeepFirstSlice(noise);
            a.Apply(noise, source);
            _solver.Solve(source, right);
            _solver.Solve(noise, left, isAdjoint: true);
            _contraction.AddBySlice(meson.Sink, values, left, right, -1.0 / _vectors.Samples, sums);
        }

        for (int t = 0; t < sums.Length; t++)
        {
            correlator[t] = flavours * sums[t] * sums.Length / _spinors.Volume;
        }
    }

    // tr(D⁻¹B) on each slice.
    private Complex[] Loops(BlockOperator b, Field values)
    {
        using Field noise = _spinors.Borrow(), solution = _spinors.Borrow();
        var loops = new Complex[_spinors.Extents[0]];
        for (int sample = 0; sample < _vectors.Samples; sample++)
        {
            Draw(noise);
            _solver.Solve(noise, solution);
            _contraction.AddBySlice(b, values, noise, solution, 1.0 / _vectors.Samples, loops);
        }

        return loops;
    }

    private DiracMatrix SourceOf(Meson meson) => _sources.TryGetValue(meson.Source, out DiracMatrix? known)
        ? known
        : _sources[meson.Source] = new DiracMatrix(meson.Source, _colours, _spinors, [Sublattice.All(_spinors)], isAdjoint: false);

    // (±1 ± i)/√2, whose fixed modulus leaves the diagonal of ηη† without noise.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Draw(Field noise)
    {
        var parts = (Vector<double>*)noise.Data;
        _noise.Start(_vectors.Next());
        _noise.Fill(step: 0, width: 1, start: 0, _spinors.Layout.Blocks, parts);
        for (int i = 0; i < noise.Length / SiteLayout.Lanes; i++)
        {
            parts[i] = Vector.CopySign(new Vector<double>(Math.Sqrt(0.5)), parts[i]);
        }

        noise.ClearEmptyLanes();
    }

    private void KeepFirstSlice(Field noise)
    {
        for (int site = _spinors.Box.Origin[0] == 0 ? _spinors.Box.Stride(0) : 0; site < _spinors.Layout.Sites; site++)
        {
            for (int component = 0; component < _spinors.Components; component++)
            {
                noise[component, site] = 0;
            }
        }
    }
}
