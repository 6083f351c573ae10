using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Flows;

/// <summary>The values that a vector takes in one step: its start, five inner stages and its end.</summary>
[InlineArray(DormandPrince.Stages + 1)]
internal struct StageValues
{
    private Field _first;
}

/// <summary>
/// One step of DOPRI5(4) (Dormand and Prince, 1980), written in the stage values alone:
/// Y_{i+1} = h a_{i+1,i} f(Y_i) + Σ_{j≤i} c_ij Y_j. No slopes are stored, and the Y_i of z are just what the flow of a
/// vector needs. Collective.
/// </summary>
internal sealed class DormandPrince(FlowField field)
{
    public const int Stages = 6, Order = 5;

    // The direction of a shorter move is lost in rounding.
    private const double ShortestMove = 1e-10;

    private static readonly double[][] Tableau =
    [
        [1.0 / 5],
        [3.0 / 40, 9.0 / 40],
        [44.0 / 45, -56.0 / 15, 32.0 / 9],
        [19372.0 / 6561, -25360.0 / 2187, 64448.0 / 6561, -212.0 / 729],
        [9017.0 / 3168, -355.0 / 33, 46732.0 / 5247, 49.0 / 176, -5103.0 / 18656],
        [35.0 / 384, 0, 500.0 / 1113, 125.0 / 192, -2187.0 / 6784, 11.0 / 84],
    ];

    // The fifth-order weights less the fourth-order ones.
    private static readonly double[] ErrorWeights =
        [71.0 / 57600, 0, -71.0 / 16695, 71.0 / 1920, -17253.0 / 339200, 22.0 / 525, -1.0 / 40];

    private static readonly double[][] Mixing = [.. Tableau.Select(row => InStageValues(1, row.AsSpan(..^1)))];
    private static readonly double[] ErrorMixing = InStageValues(0, ErrorWeights.AsSpan(..^1));

    // h f(Y_i) for the inner stages.
    private static readonly double[][] SlopeMixing =
        [.. Enumerable.Range(1, Stages - 1).Select(i => InStageValues(0, [.. new double[i], 1]))];

    private readonly Stage[] _stages = [.. Tableau.Select(_ => new Stage(field.Lattice))];

    /// <summary>ż = ξ(z), from z[0] to z[6]. The end may overwrite the start.</summary>
    public void Advance(double h, in StageValues z) => Run(StageKind.Gradient, h, z, z, Stages);

    /// <summary>Computes the inner stages of z again.</summary>
    public void Replay(double h, in StageValues z) => Run(StageKind.Gradient, h, z, z, Stages - 1);

    /// <summary>v̇ = (v·∇)ξ = conj(H(z) v), through the stages that z took.</summary>
    public void Carry(double h, in StageValues z, in StageValues v) => Run(StageKind.Hessian, h, v, z, Stages);

    /// <summary>The same for a block of vectors, one stage at a time.</summary>
    /// <param name="block">Work space: a stage for each vector.</param>
    public void Carry(double h, in StageValues z, ReadOnlySpan<StageValues> vectors, ReadOnlySpan<Stage> block)
    {
        for (int i = 0; i < Stages; i++)
        {
            for (int k = 0; k < vectors.Length; k++)
            {
                Describe(block[k], i, StageKind.Hessian, h, vectors[k], z);
            }

            field.RunBlock(block);
        }
    }

    /// <summary>How far a step ends from the embedded fourth-order one, and whether any slope opposes the first.</summary>
    public (double Error, bool TurnsBack) Assess(double h, in StageValues z)
    {
        using Field last = field.Lattice.Borrow(), first = field.Lattice.Borrow();
        field.Run([_stages[0].Set(last, h, StageKind.Gradient, z[Stages], z[Stages])]);
        first.SetSum([1, -1], [z[1], z[0]]);
        Span<double> progress = stackalloc double[Stages + 1];
        first.LocalDots(z, progress);
        field.Lattice.Communicator.Sum(progress);

        double least = first.Dot(last);
        foreach (double[] mixing in SlopeMixing)
        {
            double along = 0;
            for (int j = 0; j < mixing.Length; j++)
            {
                along += mixing[j] * progress[j];
            }

            least = Math.Min(least, along);
        }

        bool turnsBack = least < 0 && first.Norm() > ShortestMove;
        first.SetSum(ErrorMixing, z);
        first.Add(ErrorWeights[^1], last);
        return (first.Norm(), turnsBack);
    }

    // The stage that gives Y_{i+1}.
    private static void Describe(Stage stage, int i, StageKind kind, double h, in StageValues y, in StageValues background)
    {
        stage.Set(y[i + 1], h * Tableau[i][i], kind, y[i], background[i]);
        for (int j = 0; j <= i; j++)
        {
            stage.Plus(Mixing[i][j], y[j]);
        }
    }

    private void Run(StageKind kind, double h, in StageValues y, in StageValues background, int count)
    {
        for (int i = 0; i < count; i++)
        {
            Describe(_stages[i], i, kind, h, y, background);
        }

        field.Run(_stages.AsSpan(0, count));
    }

    // The coefficients of Y₀, Y₁, … in start·Y₀ + h Σ weights[j] f(Y_j). Row j of the tableau gives the last f(Y_j).
    private static double[] InStageValues(double start, ReadOnlySpan<double> weights)
    {
        double[] slopes = [.. weights], values = new double[weights.Length + 1];
        values[0] = start;
        for (int j = slopes.Length - 1; j >= 0; j--)
        {
            double share = slopes[j] / Tableau[j][j];
            values[j + 1] += share;
            values[0] -= share;
            for (int l = 0; l < j; l++)
            {
                slopes[l] -= share * Tableau[j][l];
            }
        }

        return values;
    }
}
