using LatticeWV.Models;

namespace LatticeWV.Tests.Models;

/// <summary>The Thirring model as it is defined, with the whole Dirac matrix.</summary>
public sealed class DefinedThirring(int slices, double mass, double g2, double mu) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [slices];

    public override IReadOnlyList<Observable> Observables => [new("link")];

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        Span<T> d = stackalloc T[slices * slices];
        T links = 0;
        for (int t = 0; t < slices; t++)
        {
            int next = (t + 1) % slices;
            T hop = T.Exp(mu + Complex.ImaginaryOne * z[t]), half = next == 0 ? -0.5 : 0.5;
            d[t * slices + t] += mass;
            d[t * slices + next] += half * hop;
            d[next * slices + t] -= half / hop;
            links += 1 - T.Cos(z[t]);
        }

        return links / (2 * g2) - LogDeterminant(d);
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = T.Cos(z[0]);
}

/// <summary>The Stephanov model as it is defined, with the 2n × 2n determinant.</summary>
public sealed class DefinedStephanov(int n, double mass, double mu) : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [n, n];

    public override int Components => 2;

    public override IReadOnlyList<Observable> Observables => [new("corner")];

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        Span<T> d = stackalloc T[4 * n * n];
        T action = -n * mu * mu, i = Complex.ImaginaryOne;
        for (int a = 0; a < n; a++)
        {
            d[a * (2 * n + 1)] = d[(n + a) * (2 * n + 1)] = mass;
            for (int b = 0; b < n; b++)
            {
                T x = z[a * n + b] + i * z[(n + a) * n + b], adjoint = z[a * n + b] - i * z[(n + a) * n + b];
                action += n * adjoint * x;
                d[a * 2 * n + n + b] = i * x + (a == b ? mu : 0);
                d[(n + b) * 2 * n + a] = i * adjoint + (a == b ? mu : 0);
            }
        }

        return action - LogDeterminant(d);
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0];
}

/// <summary>Uses every operation, and a branch whose two sides record tapes of different lengths.</summary>
public sealed class EveryOperation : AutoDiffModel
{
    public override IReadOnlyList<int> Extents => [3];

    public override IReadOnlyList<Observable> Observables => [new("first")];

    public override T Action<T>(ReadOnlySpan<T> z)
    {
        T square = z[0].Value.Real > 0 ? z[0] * z[0] : T.Pow(z[0] + 1, 2) - 2 * z[0] - 1, two = 2;
        return square * T.Sqrt(3 + z[1]) - T.Log(two - z[2]) * T.Exp(-z[0]) + T.Sin(z[1] * z[2]) / T.Cos(z[0]) + T.Sinh(z[2]) * T.Cosh(z[1] - z[0])
            + T.Pow(z[1], 5) + T.Pow(2 + z[2], -3) * T.Pow(z[0], 1) + T.Pow(z[1], 0) * T.Sqrt(two * two) * z[2] + (z[1] - z[1]) * z[0];
    }

    public override void Observe<T>(ReadOnlySpan<T> z, Span<T> values) => values[0] = z[0];
}

/// <summary>What can be wrong with <see cref="HandWritten"/>.</summary>
public enum Fault
{
    None,
    Gradient,
    Hessian,
    ConjugatedHessian,
    Modulus,
    ModulusObservable,
    ClaimsToBeReal,
    Throws,
}

/// <summary>S = Σ (z²/2 + z⁴/4 + i field z + z z′/5), with derivatives by hand and a fault to order.</summary>
public sealed class HandWritten(int sites = 3, double field = 1, Fault fault = Fault.None) : KernelModel
{
    public override IReadOnlyList<int> Extents => [sites];

    public override IReadOnlyList<Observable> Observables => [new("z", IsReal: false), new("z2")];

    public override bool IsEntire => true;

    public override bool IsReal => fault == Fault.ClaimsToBeReal;

    public override Complex Action(ReadOnlySpan<Complex> z)
    {
        Complex action = fault == Fault.Throws ? z[sites] : 0;
        for (int i = 0; i < sites; i++)
        {
            Complex square = z[i] * (fault == Fault.Modulus ? Complex.Conjugate(z[i]) : z[i]);
            action += square / 2 + square * square / 4 + new Complex(0, field) * z[i] + z[i] * z[(i + 1) % sites] / 5;
        }

        return action;
    }

    public override void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient)
    {
        for (int i = 0; i < sites; i++)
        {
            gradient[i] += z[i] + (fault == Fault.Gradient && i == 1 ? 1.001 : 1) * z[i] * z[i] * z[i] + new Complex(0, field) + z[(i + 1) % sites] / 5;
            gradient[(i + 1) % sites] += z[i] / 5;
        }
    }

    public override void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        for (int i = 0; i < sites; i++)
        {
            Complex curvature = 1 + (fault == Fault.Hessian ? 3.003 : 3) * z[i] * z[i];
            product[i] += (fault == Fault.ConjugatedHessian ? Complex.Conjugate(curvature) : curvature) * v[i] + v[(i + 1) % sites] / 5;
            product[(i + 1) % sites] += v[i] / 5;
        }
    }

    public override void Observe(ReadOnlySpan<Complex> z, Span<Complex> values) =>
        (values[0], values[1]) = (z[0], z[0] * (fault == Fault.ModulusObservable ? Complex.Conjugate(z[0]) : z[0]));
}
