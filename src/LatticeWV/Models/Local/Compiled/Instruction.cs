using System.Reflection;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>One step of generated code, on one real number in each SIMD lane.</summary>
internal abstract class Instruction(params Real[] operands)
{
    private static long _made;

    /// <summary>Instructions run in the order in which they were made.</summary>
    public long Serial { get; } = Interlocked.Increment(ref _made);

    public Real[] Operands => operands;
}

/// <summary>Writes a value to a plane of the output, a plane being the real or the imaginary part of one component.</summary>
internal sealed class Store(int plane, Real value) : Instruction(value)
{
    public int Plane => plane;
}

/// <summary>Scales values, adds the terms of the <see cref="Stage"/>, and writes them to planes of the output from the first on.</summary>
internal sealed class FinishStage(int firstPlane, Real[] values) : Instruction(values)
{
    public int FirstPlane => firstPlane;
}

/// <summary>An instruction with a value. Its arithmetic drops zeros and ones, and moves signs to where they cost nothing.</summary>
internal abstract class Real(params Real[] operands) : Instruction(operands)
{
    public bool IsZero => this is Literal { Value: 0 };

    public static implicit operator Real(double value) => new Literal(value);

    public static Real operator -(Real a) => a switch
    {
        Literal literal => -literal.Value,
        Negation negation => negation.Operands[0],
        _ => new Negation(a),
    };

    public static Real operator +(Real a, Real b) => (a, b) switch
    {
        ({ IsZero: true }, _) => b,
        (_, { IsZero: true }) => a,
        (Negation, Negation) => -(-a + -b),
        (_, Negation) => Operator("op_Subtraction", a, -b),
        (Negation, _) => Operator("op_Subtraction", b, -a),
        _ => Operator("op_Addition", a, b),
    };

    public static Real operator -(Real a, Real b) => a + -b;

    public static Real operator *(Real a, Real b) => (a, b) switch
    {
        ({ IsZero: true }, _) or (_, { IsZero: true }) => 0,
        (Literal { Value: 1 }, _) => b,
        (Literal { Value: -1 }, _) => -b,
        (not Literal, Literal) => b * a,
        (Literal, Negation) => -a * -b,
        (Negation, _) => -(-a * b),
        (_, Negation) => -(a * -b),
        _ => Operator("op_Multiply", a, b),
    };

    public static Real operator /(Real a, Real b) => Operator("op_Division", a, b);

    public static Real operator ^(Real a, Real b) => Operator("op_ExclusiveOr", a, b);

    /// <summary>Shifts the bits of each double.</summary>
    public static Real operator <<(Real a, int bits) =>
        new Computation(typeof(Vector<double>).GetMethod("op_LeftShift")!, a, new ShiftCount(bits));

    /// <summary>A call of a static method.</summary>
    public static Real Of(Func<Vector<double>, Vector<double>> function, Real a) => new Computation(function.Method, a);

    public static Real Of(Func<Vector<double>, Vector<double>, Vector<double>> function, Real a, Real b) =>
        new Computation(function.Method, a, b);

    public static Real Of(Func<Vector<double>, Vector<double>, Vector<double>, Vector<double>> function, Real a, Real b, Real c) =>
        new Computation(function.Method, a, b, c);

    /// <summary>this + a b, in one instruction.</summary>
    public Real Plus(Real a, Real b) => (a, b) switch
    {
        _ when IsZero || IsTrivialFactor(a) || IsTrivialFactor(b) => this + a * b,
        (Literal or Negation, Negation) => Plus(-a, -b),
        (_, Negation) => Plus(b, a),
        _ => Of(Vector.MultiplyAddEstimate, a, b, this),
    };

    private static Computation Operator(string name, Real a, Real b) => new(VectorIl.Operator(name, operands: 2), a, b);

    private static bool IsTrivialFactor(Real a) => a is Literal { Value: 0 or 1 or -1 };
}

internal sealed class Literal(double value) : Real
{
    public double Value => value;
}

internal sealed class ShiftCount(int bits) : Real
{
    public int Bits => bits;
}

/// <summary>One of the doubles of <see cref="KernelArguments.Parameters"/>, in every lane.</summary>
internal sealed class Broadcast(int index) : Real
{
    public int Index => index;
}

/// <summary>A plane of one of <see cref="KernelArguments.Sources"/>, at this block or, given a leg, at a neighbour.</summary>
internal sealed class Load(int source, int? leg, int plane) : Real
{
    public int Source => source;

    public int? Leg => leg;

    public int Plane => plane;
}

/// <summary>Written out at each use, unless a fused multiply-add can take it in.</summary>
internal sealed class Negation(Real value) : Real(value);

internal sealed class Computation(MethodInfo method, params Real[] operands) : Real(operands)
{
    public MethodInfo Method => method;
}
