using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>All that generated code is told.</summary>
internal unsafe struct KernelArguments
{
    /// <summary>The fields that are read, numbered by <see cref="Compiled.Sources"/>.</summary>
    public double** Sources;

    public double* Output;

    /// <summary><see cref="Lattices.Stencil.Neighbours"/>.</summary>
    public int* Neighbours;

    public Complex* Parameters;

    /// <summary>Where the pieces of a long pass leave values for each other.</summary>
    public double* Spills;

    /// <summary>The factors of the real and the imaginary parts of a stage's f(Input).</summary>
    public double RealScale, ImaginaryScale;

    public StageTerm* Terms, TermsEnd;
}

/// <summary>A field that a <see cref="Stage"/> adds to its output.</summary>
internal unsafe struct StageTerm
{
    public double* Values;
    public double Weight;
}

/// <summary>The numbers of the fields that generated code reads.</summary>
internal static class Sources
{
    public const int Point = 0, Vector = 1, Weights = 2, WeightChanges = 3, Couplings = 4;

    public static int Of(Operand field) => (int)field;

    public static int ResultsOf(int pass) => Couplings + 1 + pass;
}
