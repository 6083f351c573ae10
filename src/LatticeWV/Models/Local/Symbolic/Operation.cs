namespace LatticeWV.Models.Local.Symbolic;

/// <summary>How a <see cref="Node"/> gets its value at a site x. Equal operations are one node.</summary>
internal abstract record Operation
{
    public virtual IEnumerable<Node> Operands => [];
}

/// <summary>A value that is read, not worked out.</summary>
internal abstract record Leaf : Operation;

/// <summary>The two fields of a Hessian product H(z) v, and the weights that determinants give their blocks, with their changes.</summary>
internal enum Operand
{
    Point,
    Vector,
    Weights,
    WeightChanges,
}

/// <summary>A component of z or v at x + offset.</summary>
internal sealed record Variable(Operand Field, int Component, Offset Offset) : Leaf
{
    /// <summary>What stands for its change in a Hessian product.</summary>
    public Variable Change() => this with { Field = Field == Operand.Point ? Operand.Vector : Operand.WeightChanges };
}

/// <summary>A coupling at x + offset.</summary>
internal sealed record Coupling(CouplingTable Table, Offset Offset) : Leaf;

/// <summary>A number that is the same at every site, and is given for each sweep.</summary>
internal sealed record Parameter(int Index, bool IsReal) : Leaf;

internal readonly record struct Summand(Complex Factor, Node Node);

/// <summary>Constant + Σ factor · node. With no summands it is a constant.</summary>
internal sealed record Sum(Complex Constant, Summand[] Summands) : Operation
{
    public override IEnumerable<Node> Operands => Summands.Select(summand => summand.Node);

    public bool Equals(Sum? other) => other is not null && Constant.Equals(other.Constant) && Summands.SequenceEqual(other.Summands);

    public override int GetHashCode() => Summands.Aggregate(Constant.GetHashCode(), HashCode.Combine);
}

internal sealed record Product(Node Left, Node Right) : Operation
{
    public override IEnumerable<Node> Operands => [Left, Right];
}

/// <summary>The functions from which all others are made. The last four are not holomorphic, and serve the flow alone.</summary>
internal enum Function
{
    Inverse,
    Exp,
    Log,
    Sin,
    Cos,
    Tanh,
    Sech,
    Atan,
    Power,
    Conjugate,
    RealPart,
    ImaginaryPart,
    SizeOfRealPart,
}

/// <summary>A power that is not whole. Its derivatives differ in the whole part alone, and so share one root.</summary>
/// <param name="Fraction">Between −1 and 1.</param>
internal readonly record struct Exponent(long Whole, double Fraction)
{
    public double Value => Whole + Fraction;
}

internal sealed record Call(Function Function, Node Argument) : Operation
{
    /// <summary>Of a <see cref="Function.Power"/>.</summary>
    public Exponent Exponent { get; init; }

    public override IEnumerable<Node> Operands => [Argument];

    /// <summary>Whether it has no pole and no cut.</summary>
    public bool IsEntire => Function
        is not (Function.Inverse or Function.Log or Function.Tanh or Function.Sech or Function.Atan or Function.Power);

    /// <summary>Its value if the argument's is z.</summary>
    public Complex At(Complex z) => Function switch
    {
        Function.Inverse => 1 / z,
        Function.Exp => Complex.Exp(z),
        Function.Log => ComplexFunctions.Log(z),
        Function.Sin => ComplexFunctions.Sin(z),
        Function.Cos => ComplexFunctions.Cos(z),
        Function.Tanh => ComplexFunctions.TanhSech(z).Tanh,
        Function.Sech => ComplexFunctions.TanhSech(z).Sech,
        Function.Atan => ComplexFunctions.Atan(z),
        Function.Power => ComplexFunctions.Power(z, Exponent.Value),
        Function.Conjugate => Complex.Conjugate(z),
        Function.RealPart => z.Real,
        Function.ImaginaryPart => z.Imaginary,
        _ => Math.Abs(z.Real),
    };
}

/// <summary>The value that the argument has at the nearest neighbour x + step. It takes a further pass over the lattice.</summary>
internal sealed record Shifted(Node Argument, Offset Step) : Operation
{
    public override IEnumerable<Node> Operands => [Argument];
}
