using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Flows;

/// <summary>Carries many vectors along a path side by side, so that each stage's Hessian meets them all at once. Collective.</summary>
internal sealed class BlockFlow(FlowPath path, int width)
{
    /// <summary>Wider blocks gain little more, and each vector takes six fields.</summary>
    public const int MostVectors = 256;

    private readonly StageValues[] _vectors = new StageValues[width];
    private readonly Stage[] _stages = [.. Enumerable.Range(0, width).Select(_ => new Stage(path.Lattice))];

    public int Width => width;

    /// <summary>Holds a real v₀ before <see cref="Push"/>, and E v₀ after it.</summary>
    public Field this[int vector] => _vectors[vector][0];

    /// <summary>The width at which the fewest blocks of equal size cover all N columns.</summary>
    public static int WidthFor(long variables, double blockGain)
    {
        long blocks = (variables + MostVectors - 1) / MostVectors;
        return blockGain > 1 ? (int)((variables + blocks - 1) / blocks) : 1;
    }

    /// <summary>Borrows the fields, until <see cref="End"/>.</summary>
    public void Begin()
    {
        foreach (ref StageValues values in _vectors.AsSpan())
        {
            for (int i = 0; i < DormandPrince.Stages; i++)
            {
                values[i] = path.Lattice.Borrow();
            }

            values[DormandPrince.Stages] = values[0];
        }
    }

    public void Push()
    {
        foreach (ref StageValues values in _vectors.AsSpan())
        {
            path.Enter(values[0]);
        }

        for (int step = 0; step < path.Steps; step++)
        {
            ref readonly (double Size, StageValues Values) z = ref path.Revisit(step);
            if (width == 1)
            {
                path.Flow.Stepper.Carry(z.Size, z.Values, _vectors[0]);
            }
            else
            {
                path.Flow.Stepper.Carry(z.Size, z.Values, _vectors, _stages);
            }
        }

        foreach (ref StageValues values in _vectors.AsSpan())
        {
            path.Leave(values[0]);
        }
    }

    public void End()
    {
        foreach (ref StageValues values in _vectors.AsSpan())
        {
            foreach (Field field in values[..DormandPrince.Stages])
            {
                field.Dispose();
            }
        }
    }
}
