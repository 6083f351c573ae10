using System.Numerics;
using LatticeWV.Models;

/// <summary>
/// An anharmonic oscillator in real time, V(x) = ω²x²/2 + λx⁴/4, on a Schwinger-Keldysh contour of two straight legs:
/// from 0 out to time − i tilt, and from there back to −iβ. The observable xx_j is ⟨x(t_j) x(0)⟩ along the first leg.
/// </summary>
public sealed class Oscillator(int steps, double time, double tilt, double beta, double lambda, double omega = 1) : AutoDiffModel
{
    // Both legs must descend, or the integral over real x does not converge.
    private readonly Complex[] _timeSteps = tilt > 0 && tilt < beta
        ? [new Complex(time, -tilt) / steps, new Complex(-time, tilt - beta) / steps]
        : throw new ArgumentException("tilt must lie between 0 and beta", nameof(tilt));

    public override IReadOnlyList<int> Extents { get; } = [2 * steps];

    public override IReadOnlyList<Observable> Observables { get; } =
        [.. Enumerable.Range(0, steps + 1).Select(j => new Observable($"xx_{j}", IsReal: false))];

    public override bool IsEntire => true;

    // The weight is exp(−S), so S is −i times the usual action.
    public override T Action<T>(ReadOnlySpan<T> x)
    {
        T sum = 0;
        for (int j = 0; j < x.Length; j++)
        {
            int next = (j + 1) % x.Length;
            Complex dt = _timeSteps[j / steps], dtAfter = _timeSteps[next / steps];
            T square = x[next] * x[next], potential = omega * omega / 2 * square + lambda / 4 * square * square;
            sum += T.Pow(x[next] - x[j], 2) / (2 * dt) - (dt + dtAfter) / 2 * potential;
        }

        return -Complex.ImaginaryOne * sum;
    }

    public override void Observe<T>(ReadOnlySpan<T> x, Span<T> values)
    {
        for (int j = 0; j <= steps; j++)
        {
            values[j] = x[j] * x[0];
        }
    }
}
