using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>Expressions compiled to passes over a lattice of any size. Immutable: <see cref="BoundKernel"/> has the work space.</summary>
internal sealed class Kernel
{
    /// <param name="name">What profilers and disassemblers call it.</param>
    /// <param name="isStage">Whether the outputs are the f(Input) of a <see cref="Stage"/>, or are stored as they are.</param>
    /// <param name="weights">The components of the field of weights, if it reads one.</param>
    public Kernel(string name, PassPlan plan, int dimensions, int components, bool isStage, int weights = 0)
    {
        (IsStage, Couplings, Parameters) = (isStage, plan.Couplings, plan.Parameters);
        ResultCounts = [.. plan.Results.Select(results => results.Count)];
        int[] sourceComponents = [components, components, weights, weights, Couplings.Length, .. ResultCounts];
        Passes = new Pass[ResultCounts.Length];
        for (int pass = 0; pass < Passes.Length; pass++)
        {
            var lowering = new Lowering(plan, pass);
            Instruction[] effects = isStage && pass == Passes.Length - 1 ? lowering.StageSums() : lowering.Stores();
            Passes[pass] = new Pass($"{name}{pass}", effects, new PassShape(2 * dimensions, sourceComponents, ResultCounts[pass]));
        }
    }

    public bool IsStage { get; }

    public Pass[] Passes { get; }

    /// <summary>The complex numbers that each pass writes at a site.</summary>
    public int[] ResultCounts { get; }

    /// <summary>The components of <see cref="Sources.Couplings"/>.</summary>
    public Coupling[] Couplings { get; }

    public int Parameters { get; }

    /// <summary>The vector instructions for one block.</summary>
    public int Instructions => Passes.Sum(pass => pass.Instructions);

    public int Flops => Passes.Sum(pass => pass.Flops);

    public bool ReadsNeighboursOf(int source) => Passes.Any(pass => pass.ReadsNeighboursOf(source));
}
