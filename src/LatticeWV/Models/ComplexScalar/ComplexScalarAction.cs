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
    private readonly double _diagonal = 2 * model.Extents.Count + model.Mass * model.Mass;

    public override Complex Value(Field z)
    {
        SiteSums sum = _kernel.Sums(z);
        return _diagonal * sum.Phi2 + model.Lambda * sum.Phi4
            - Math.Exp(model.Mu) * sum.Forward - Math.Exp(-model.Mu) * sum.Backward - sum.Spatial;
    }

    public override void Observe(Field z, Span<Complex> values)
    {
        SiteSums sum = _kernel.Sums(z);
        values[0] = (Math.Exp(model.Mu) * sum.Forward - Math.Exp(-model.Mu) * sum.Backward) / Lattice.Volume;
        values[1] = sum.Phi2 / Lattice.Volume;
        values[2] = sum.Phi4 / Lattice.Volume;
        TwoPointFunction(z, values[3..]);
    }

    // The free spectrum, with the φ⁴ term's largest curvature 12λ|z|² on top.
    public override (double Low, double High)? Spectrum(Field z)
    {
        double hopping = 2 * (Math.Cosh(model.Mu) + model.Extents.Count - 1);
        return (2 * (_diagonal - hopping), 2 * (_diagonal + hopping) + 12 * model.Lambda * _kernel.LargestSquare(z));
    }

    protected override void Sweep(ReadOnlySpan<Stage> stages) => _kernel.Run(stages);

    private void TwoPointFunction(Field z, Span<Complex> correlator)
    {
        int period = correlator.Length;
        Array.Clear(_sliceSums);
        Span<Complex> phi = _sliceSums.AsSpan(0, period), phiBar = _sliceSums.AsSpan(period);
        for (int site = 0; site < Lattice.Layout.Sites; site++)
        {
            int t = Lattice.Box.Origin[0] + Lattice.Box.Coordinate(site, 0);
            Complex real = z[0, site], imaginary = Complex.ImaginaryOne * z[1, site];
            phi[t] += real + imaginary;
            phiBar[t] += real - imaginary;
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
