using System.Diagnostics;
using System.Runtime.CompilerServices;
using LatticeWV.Models.Local.Symbolic;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>Turns the complex expressions of one pass into real instructions, depth first, so that few values are live at once.</summary>
internal sealed class Lowering(PassPlan plan, int pass)
{
    /// <summary>The components that go through a stage's sum together. Their planes must fit in the registers.</summary>
    private const int ComponentsFinishedTogether = 4;

    private readonly Dictionary<Node, ComplexCode> _values = [], _inverses = [];
    private readonly Dictionary<Node, (ComplexCode Sin, ComplexCode Cos)> _sinCos = [];
    private readonly Dictionary<Node, (ComplexCode Tanh, ComplexCode Sech)> _tanhSech = [];
    private readonly Dictionary<(Node Argument, double Fraction), ComplexCode> _roots = [];

    /// <summary>The instructions that store each result as a component of the output.</summary>
    public Instruction[] Stores() => [.. plan.Results[pass].SelectMany(Planes).Select((value, plane) => new Store(plane, value))];

    /// <summary>The instructions that make the results the f(Input) of a <see cref="Stage"/>.</summary>
    public Instruction[] StageSums() =>
    [
        .. plan.Results[pass].Chunk(ComponentsFinishedTogether)
            .Select((group, i) => new FinishStage(2 * ComponentsFinishedTogether * i, [.. group.SelectMany(Planes)])),
    ];

    private Real[] Planes(Node node) => [Value(node).Re, Value(node).Im];

    private ComplexCode Value(Node node) => _values.TryGetValue(node, out ComplexCode known) ? known : _values[node] = Lower(node);

    private ComplexCode Lower(Node node) => node.Operation switch
    {
        _ when plan.IsFetched(node, pass) => Fetch(node, default),
        Shifted shifted => Fetch(shifted.Argument, shifted.Step),
        Variable variable => Read(Sources.Of(variable.Field), variable.Offset, variable.Component),
        Coupling coupling => RealIf(coupling.Table.IsReal, Read(Sources.Couplings, default, Array.IndexOf(plan.Couplings, coupling))),
        Parameter(int index, bool isReal) => RealIf(isReal, new(new Broadcast(2 * index), new Broadcast(2 * index + 1))),
        Call call => Apply(call),
        _ => Merge(Complex.Zero, 1, node),
    };

    // total + unit · node for a sum or a product, whose value is never formed: that makes chains of fused multiply-adds.
    private ComplexCode Merge(ComplexCode total, Complex unit, Node node)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return OnNewStack(() => Merge(total, unit, node));
        }

        if (node.Operation is Product(Node left, Node right))
        {
            return total.Plus(unit * Factor(left, right), Factor(right, left));
        }

        var sum = (Sum)node.Operation;
        total = total.Plus(unit * sum.Constant, Complex.One);
        foreach ((Complex factor, Node part) in sum.Summands)
        {
            bool merges = Graph.IsUnit(factor) && part.Operation is Sum or Product && plan.IsUsedOnce(part) && !plan.IsFetched(part, pass);
            total = merges ? Merge(total, unit * factor, part) : total.Plus(unit * factor, Value(part));
        }

        return total;
    }

    // A factor of a product, which is 0 wherever a vanishing coupling makes the other one 0.
    private ComplexCode Factor(Node factor, Node other) =>
        plan.ZeroCouplings.MustSilence(other, factor) ? Value(factor).ZeroWhere(Value(other)) : Value(factor);

    private ComplexCode Apply(Call call)
    {
        if (!RuntimeHelpers.TryEnsureSufficientExecutionStack())
        {
            return OnNewStack(() => Apply(call));
        }

        Node argument = call.Argument;
        ComplexCode z = Value(argument);
        return call.Function switch
        {
            Function.Inverse => Shared(_inverses, argument, z.Inverse),
            Function.Exp => z.Exp(),
            Function.Log => z.Log(),
            Function.Sin => Shared(_sinCos, argument, z.SinCos).Sin,
            Function.Cos => Shared(_sinCos, argument, z.SinCos).Cos,
            Function.Tanh => Shared(_tanhSech, argument, z.TanhSech).Tanh,
            Function.Sech => Shared(_tanhSech, argument, z.TanhSech).Sech,
            Function.Atan => z.Atan(),
            Function.Power => Power(argument, call.Exponent),
            Function.Conjugate => new(z.Re, -z.Im),
            Function.RealPart => new(z.Re, 0),
            Function.ImaginaryPart => new(z.Im, 0),
            Function.SizeOfRealPart => new(Real.Of(Vector.Abs, z.Re), 0),
            _ => throw new UnreachableException(),
        };
    }

    // The root, times the whole power by repeated squaring. A formula's negative powers have a negative fraction.
    private ComplexCode Power(Node argument, Exponent exponent)
    {
        ComplexCode z = Value(argument), result = Shared(_roots, (argument, exponent.Fraction), () => z.Power(exponent.Fraction));
        ComplexCode factor = exponent.Whole < 0 ? Shared(_inverses, argument, z.Inverse) : z;
        for (long rest = Math.Abs(exponent.Whole); rest > 0; rest >>= 1, factor *= factor)
        {
            result = rest % 2 == 1 ? result * factor : result;
        }

        return result;
    }

    private static TValue Shared<TKey, TValue>(Dictionary<TKey, TValue> known, TKey key, Func<TValue> make)
        where TKey : notnull => known.TryGetValue(key, out TValue? value) ? value : known[key] = make();

    // A long series in Horner's form is deeper than one thread's stack.
    private static ComplexCode OnNewStack(Func<ComplexCode> work)
    {
        Task<ComplexCode> task =
            Task.Factory.StartNew(work, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);
        Task.WaitAny(task); // Other ways of waiting may run it on this stack.
        return task.GetAwaiter().GetResult();
    }

    private ComplexCode Fetch(Node node, Offset step) => Read(Sources.ResultsOf(plan.PassOf(node)), step, plan.SlotOf(node));

    private static ComplexCode Read(int source, Offset step, int component)
    {
        int? leg = step.Length == 0 ? null : step.Leg;
        return new(new Load(source, leg, 2 * component), new Load(source, leg, 2 * component + 1));
    }

    private static ComplexCode RealIf(bool isReal, ComplexCode value) => isReal ? value with { Im = 0 } : value;
}
