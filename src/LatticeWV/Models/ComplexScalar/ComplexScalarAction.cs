using LatticeWV.Lattices;

namespace LatticeWV.Models.ComplexScalar;

/// <summary>
/// The complex scalar on complexified fields z = (z_R, z_I), where φ = z_R + i z_I, φ̄ = z_R − i z_I and |φ|² = z·z.
/// The site loops are in <see cref="ComplexScalarKernel"/>.
/// </summary>
internal sealed class ComplexScalarAction(ComplexScalarModel model, Lattice lattice) : LatticeAction(lattice)
{
    private readonly ComplexScalarKernel _kernel = new(model, lattice);
    private readonly Complex[] _sliceSums = new Complex[2 * model.Extents[0]];
    private readonly Stage _termStage = new(lattice);

    public override int TermCount => model.TermCount;

    private Couplings Couplings { get; } =
        new(2 * model.Extents.Count + model.Mass * model.Mass, model.Lambda, Math.Cosh(model.Mu), Math.Sinh(model.Mu), Spatial: 1);

    public override Complex Value(Field z)
    {
        Span<Complex> terms = stackalloc Complex[TermCount];
        Terms(z, terms);
        return terms[0] + terms[1] + terms[2] + terms[3] + terms[4];
    }

    public override void Terms(Field z, Span<Complex> values)
    {
        SiteSums sum = _kernel.Sums(z);
        values[0] = Couplings.Square * sum.Phi2;
        values[1] = Couplings.Quartic * sum.Phi4;
        values[2] = -Couplings.Even * (sum.Forward + sum.Backward);
        values[3] = -Couplings.Odd * (sum.Forward - sum.Backward);
        values[4] = -Couplings.Spatial * sum.Spatial;
    }

    public override void TermGradient(Field z, ReadOnlySpan<double> weights, Field result)
    {
        Sweeps++;
        _kernel.Run([_termStage.Set(result, 1, StageKind.Gradient, z, z)], Couplings.Times(weights));
    }

    public override void Observe(Field z, Span<Complex> values)
    {
        SiteSums sum = _kernel.Sums(z);
        values[0] = (Math.Exp(model.Mu) * sum.Forward - Math.Exp(-model.Mu) * sum.Backward) / Lattice.Volume;
        values[1] = sum.Phi2 / Lattice.Volume;
        values[2] = sum.Phi4 / Lattice.Volume;
        TwoPointFunction(z, values[3..]);
    }

    // The sums are the terms. The odd one has an antisymmetric Hessian in the components, and so no trace.
    public override void Variates(Field z, Field w, Smoothing b, Span<Complex> values)
    {
        Sweeps++;
        Complex phi2 = _kernel.Slopes(z, w, Couplings, values);
        double onSite = b.Between(new int[model.Extents.Count]);
        double OnLink(int direction) => b.Between([.. model.Extents.Select((_, other) => other == direction ? 1 : 0)]);
        values[0] -= 4 * Couplings.Square * onSite * Lattice.Volume;
        values[1] -= 16 * Couplings.Quartic * onSite * phi2;
        values[2] += 8 * Couplings.Even * OnLink(0) * Lattice.Volume;
        values[4] += 8 * Couplings.Spatial * Enumerable.Range(1, model.Extents.Count - 1).Sum(OnLink) * Lattice.Volume;
    }

    // The free spectrum, with the φ⁴ term's largest curvature 12λ|z|² on top.
    public override (double Low, double High)? Spectrum(Field z)
    {
        double hopping = 2 * (Math.Cosh(model.Mu) + model.Extents.Count - 1);
        return (2 * (Couplings.Square - hopping), 2 * (Couplings.Square + hopping) + 12 * model.Lambda * _kernel.LargestSquare(z));
    }

    public override IStencilKernel<Stage> StencilOf(Stage stage) => _kernel.With(Couplings);

    protected override void Sweep(ReadOnlySpan<Stage> stages) => _kernel.Run(stages, Couplings);

    private void TwoPointFunction(Field z, Span<Complex> correlator)
    {
        int period = correlator.Length;
        Array.Clear(_sliceSums);
        Span<Complex> phi = _sliceSums.AsSpan(0, period), phiBar = _sliceSums.AsSpan(period);
        for (int slice = 0, t = Lattice.Box.Origin[0]; slice < Lattice.Box.Size[0]; slice++, t++)
        {
            (Complex real, Complex imaginary) = _kernel.SumOverSlice(z, slice);
            (phi[t], phiBar[t]) = (real + Complex.ImaginaryOne * imaginary, real - Complex.ImaginaryOne * imaginary);
        }

        Lattice.Communicator.Sum(_sliceSums);
        for (int tau = 0; tau < period; tau++)
        {
            Complex sum = 0;
            for (int t = 0; t < period; t++)
            {
                sum += phiBar[t] * phi[(t + tau) % period];
            }

            correlator[tau] = sum / Lattice.Volume;
        }
    }
}
