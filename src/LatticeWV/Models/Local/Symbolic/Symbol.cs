namespace LatticeWV.Models.Local.Symbolic;

/// <summary>A number whose operations build nodes in the thread's <see cref="Graph"/>. The default is zero.</summary>
internal readonly struct Symbol(Node node) : IComplexNumber<Symbol>
{
    // The kernels of a deeper formula would take minutes to compile.
    private const int MostInARow = 30_000;

    [ThreadStatic]
    private static Graph? _graph;

    // The number type must be unmanaged, so it cannot hold the node itself.
    private readonly int _id = node.Depth <= MostInARow ? node.Id : throw new BadInputException(
        $"the formula for one site is too long: it has over {MostInARow} operations in a row. Shorten it, or look for an endless loop");

    public Node Node => _graph![_id];

    public Complex Value => Node.Constant ?? throw new ArgumentException(
        "a LocalModel cannot read the Value of a variable or a coupling, because one formula serves every site and configuration");

    /// <summary>Makes the symbols of this thread refer to a graph, until the result is disposed of.</summary>
    public static Scope WriteTo(Graph graph)
    {
        var scope = new Scope(_graph);
        _graph = graph;
        return scope;
    }

    public static implicit operator Symbol(double constant) => new(_graph!.Constant(constant));

    public static implicit operator Symbol(Complex constant) => new(_graph!.Constant(constant));

    public static Symbol operator +(Symbol a, Symbol b) => new(a.Node + b.Node);

    public static Symbol operator -(Symbol a, Symbol b) => new(a.Node - b.Node);

    public static Symbol operator -(Symbol a) => new(-1 * a.Node);

    public static Symbol operator *(Symbol a, Symbol b) => new(a.Node * b.Node);

    public static Symbol operator /(Symbol a, Symbol b) => a * b.Apply(Function.Inverse);

    public static Symbol Pow(Symbol z, int power)
    {
        Symbol result = 1, square = power < 0 ? 1 / z : z;
        for (long rest = Math.Abs((long)power); rest > 0; rest >>= 1, square *= square)
        {
            result = rest % 2 == 1 ? result * square : result;
        }

        return result;
    }

    public static Symbol Pow(Symbol z, double power) => power switch
    {
        _ when power == (int)power => Pow(z, (int)power),
        > int.MinValue and < int.MaxValue => new(z.Node.Power(new Exponent((int)power, power - (int)power))),
        _ => Exp(power * Log(z)),
    };

    public static Symbol Sqrt(Symbol z) => Pow(z, 0.5);

    public static Symbol Exp(Symbol z) => z.Apply(Function.Exp);

    public static Symbol Log(Symbol z) => z.Apply(Function.Log);

    public static Symbol Sin(Symbol z) => z.Apply(Function.Sin);

    public static Symbol Cos(Symbol z) => z.Apply(Function.Cos);

    public static Symbol Sinh(Symbol z) => -Complex.ImaginaryOne * Sin(Complex.ImaginaryOne * z);

    public static Symbol Cosh(Symbol z) => Cos(Complex.ImaginaryOne * z);

    public static Symbol Tan(Symbol z) => -Complex.ImaginaryOne * Tanh(Complex.ImaginaryOne * z);

    public static Symbol Tanh(Symbol z) => z.Apply(Function.Tanh);

    public static Symbol Atan(Symbol z) => z.Apply(Function.Atan);

    private Symbol Apply(Function function) => new(Node.Apply(function));

    internal readonly struct Scope(Graph? outer) : IDisposable
    {
        public void Dispose() => _graph = outer;
    }
}
