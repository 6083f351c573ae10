using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;
using LatticeWV.Models.Nonlocal;

namespace LatticeWV.Models.AutoDiff;

/// <summary>
/// One evaluation of an action, as nodes y = f(a, b) with their derivatives. A backward sweep gives the gradient. The Hessian
/// times a vector is the variation of that sweep (forward over reverse), which reuses the tape without calling the action again.
/// Node 0 stands for every constant, and the variables follow it.
/// </summary>
/// <param name="scratch">Work space, which one worker's tapes share.</param>
internal sealed class Tape(int variables, Tape.Scratch scratch)
{
    public const int Constant = 0;

    private const double LargestShareOfMemory = 0.125, WorkPerNode = 10;

    [ThreadStatic]
    private static Tape? _recording;

    private Node[] _nodes = new Node[2 * (variables + 1)];
    private readonly List<TapedCall> _calls = [];
    private int _count, _result, _callCount;

    // The name of the parameter that is the only variable, and whether the action has asked for it.
    private (string? Name, bool IsUsed) _parameter;

    public long Bytes => (long)_nodes.Length * Unsafe.SizeOf<Node>() + _calls.Sum(call => call.Bytes);

    /// <summary>Of recording it, or of a product with the Hessian, in the unit of <see cref="Model.SweepCost"/> times variables.</summary>
    public double Work => WorkPerNode * _count + _calls.Take(_callCount).Sum(call => call.Function.Work);

    private ReadOnlySpan<TapedCall> Calls => CollectionsMarshal.AsSpan(_calls)[.._callCount];

    /// <summary>Adds a node to the tape that this thread is recording, and returns its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Record(int a, PackedComplex byA, int b, PackedComplex byB, PackedComplex byAAndB)
    {
        Tape tape = _recording!;
        if (tape._count == tape._nodes.Length)
        {
            tape.Grow();
        }

        ref Node node = ref tape._nodes[tape._count];
        (node.A, node.B, node.ByA, node.ByB, node.Mixed) = (a, b, byA, byB, byAAndB);
        return tape._count++;
    }

    /// <summary>Adds a function that has derivatives of its own to the tape that this thread is recording.</summary>
    public static TapedNumber RecordCall(IExpandable function, ReadOnlySpan<TapedNumber> arguments)
    {
        List<TapedCall> calls = _recording!._calls;
        int place = _recording._callCount++;
        if (place == calls.Count || calls[place].Function != function)
        {
            calls.RemoveRange(place, calls.Count - place);
            calls.Add(new TapedCall(function, arguments.Length));
        }

        return calls[place].Record(arguments);
    }

    /// <summary>A constant, unless this thread is recording the <see cref="Slope"/> by it.</summary>
    public static TapedNumber Parameter(string name, Complex value)
    {
        bool isVariable = _recording!._parameter.Name == name;
        _recording._parameter.IsUsed |= isVariable;
        return isVariable ? new TapedNumber(value, 1, node: 1) : value;
    }

    /// <summary>∂S/∂p at fixed z, on a tape of one variable. Null if the action has no such parameter.</summary>
    public Complex? Slope(AutoDiffModel model, ReadOnlySpan<Complex> z, string parameter)
    {
        Span<TapedNumber> constants = scratch.Inputs(z.Length);
        for (int i = 0; i < z.Length; i++)
        {
            constants[i] = z[i];
        }

        _parameter = (parameter, false);
        var slope = (Complex)Adjoints(model, constants)[1];
        return _parameter.IsUsed ? slope : null;
    }

    /// <summary>The largest of any call.</summary>
    public double StabilisationError()
    {
        double error = 0;
        foreach (TapedCall call in Calls)
        {
            error = Math.Max(error, call.Expansion.StabilisationError());
        }

        return error;
    }

    /// <summary>Records S(z) and works out its gradient.</summary>
    [MethodImpl(PackedComplex.Kernel)]
    public void Differentiate(AutoDiffModel model, ReadOnlySpan<Complex> z, Span<Complex> gradient)
    {
        Span<TapedNumber> inputs = scratch.Inputs(variables);
        for (int i = 0; i < variables; i++)
        {
            inputs[i] = new TapedNumber(z[i], 1, i + 1);
        }

        Adjoints(model, inputs).Slice(1, variables).CopyTo(PackedComplex.View(gradient));
    }

    [MethodImpl(PackedComplex.Kernel)]
    public void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        ReadOnlySpan<Node> nodes = _nodes;
        Span<PackedComplex> tangent = scratch.Tangents(_count), adjoint = scratch.Adjoints(_count);
        PackedComplex.View(v).CopyTo(tangent[1..]);
        for (int i = variables + 1; i <= _result; i++)
        {
            ref readonly Node node = ref nodes[i];
            tangent[i] = node.ByA * tangent[node.A] + node.ByB * tangent[node.B];
        }

        foreach (TapedCall call in Calls)
        {
            call.AddCurvature(tangent[..(_result + 1)], adjoint);
        }

        for (int i = _result; i > variables; i--)
        {
            ref readonly Node node = ref nodes[i];
            PackedComplex weight = adjoint[i];
            adjoint[node.A] += node.ByA * weight + node.Mixed * tangent[node.B];
            adjoint[node.B] += node.ByB * weight + node.Mixed * tangent[node.A];
        }

        adjoint.Slice(1, variables).CopyTo(PackedComplex.View(product));
    }

    // Records S, and sweeps back for its derivative by each node.
    [MethodImpl(PackedComplex.Kernel)]
    private Span<PackedComplex> Adjoints(AutoDiffModel model, ReadOnlySpan<TapedNumber> inputs)
    {
        (_count, _callCount, _recording) = (variables + 1, 0, this);
        TapedNumber action = model.Action<TapedNumber>(inputs);
        (_result, _recording) = (action.Node, null);

        Span<PackedComplex> adjoint = scratch.Adjoints(_count);
        adjoint[_result] = action.Scale;
        for (int i = _result; i > variables; i--)
        {
            ref Node node = ref _nodes[i];
            PackedComplex weight = adjoint[i];
            if (weight.IsZero && !(node.ByA + node.ByB + node.Mixed).IsFinite)
            {
                // A singularity in a term whose coupling is 0.
                node = default;
            }

            adjoint[node.A] += node.ByA * weight;
            adjoint[node.B] += node.ByB * weight;
            node.Mixed *= weight;
        }

        foreach (TapedCall call in Calls)
        {
            call.Weigh(adjoint);
        }

        return adjoint;
    }

    private void Grow()
    {
        // A flow keeps several tapes, so this one alone could never be used. Without a limit, an endless loop would fill the machine.
        long bytes = (long)_count * Unsafe.SizeOf<Node>();
        if (bytes > GC.GetGCMemoryInfo().TotalAvailableMemoryBytes * LargestShareOfMemory)
        {
            throw new BadInputException(
                $"its Action has made {_count} operations, too many for the memory. Look for a loop that never ends");
        }

        Array.Resize(ref _nodes, checked(_count + _count / 2));
    }

    private struct Node
    {
        public int A, B;
        public PackedComplex ByA, ByB;

        /// <summary>∂²f/∂a∂b; after the backward sweep, times ∂S/∂y.</summary>
        public PackedComplex Mixed;
    }

    /// <summary>One number for each node, with arbitrary contents unless stated.</summary>
    internal sealed class Scratch
    {
        private TapedNumber[] _inputs = [];
        private PackedComplex[] _tangents = [], _adjoints = [];

        public Span<TapedNumber> Inputs(int count) => AtLeast(ref _inputs, count);

        public Span<PackedComplex> Tangents(int count) => AtLeast(ref _tangents, count);

        /// <summary>All zero.</summary>
        public Span<PackedComplex> Adjoints(int count)
        {
            Span<PackedComplex> adjoints = AtLeast(ref _adjoints, count);
            adjoints.Clear();
            return adjoints;
        }

        private static Span<T> AtLeast<T>(ref T[] array, int count)
        {
            array = array.Length < count ? new T[count] : array;
            return array.AsSpan(0, count);
        }
    }
}
