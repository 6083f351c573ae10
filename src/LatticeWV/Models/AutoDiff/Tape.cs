using System.Runtime.CompilerServices;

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

    [ThreadStatic]
    private static Tape? _recording;

    private Node[] _nodes = new Node[2 * (variables + 1)];
    private int _count, _result;

    public long Bytes => (long)_nodes.Length * Unsafe.SizeOf<Node>();

    /// <summary>Adds a node to the tape that this thread is recording, and returns its place.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public static int Record(int a, Complex byA, int b, Complex byB, Complex byAAndB)
    {
        Tape tape = _recording!;
        if (tape._count == tape._nodes.Length)
        {
            Array.Resize(ref tape._nodes, checked(tape._count + tape._count / 2));
        }

        ref Node node = ref tape._nodes[tape._count];
        (node.A, node.B, node.ByA, node.ByB, node.Mixed) = (a, b, byA, byB, byAAndB);
        return tape._count++;
    }

    /// <summary>Records S(z) and works out its gradient.</summary>
    public void Differentiate(AutoDiffModel model, ReadOnlySpan<Complex> z, Span<Complex> gradient)
    {
        Span<TapedNumber> inputs = scratch.Inputs(variables);
        for (int i = 0; i < variables; i++)
        {
            inputs[i] = new TapedNumber(z[i], i + 1);
        }

        (_count, _recording) = (variables + 1, this);
        _result = model.Action<TapedNumber>(inputs).Node;
        _recording = null;

        Span<Complex> adjoint = scratch.Adjoints(_count);
        adjoint[_result] = 1;
        for (int i = _result; i > variables; i--)
        {
            ref Node node = ref _nodes[i];
            Complex weight = adjoint[i];
            adjoint[node.A] += node.ByA * weight;
            adjoint[node.B] += node.ByB * weight;
            node.Mixed *= weight;
        }

        adjoint.Slice(1, variables).CopyTo(gradient);
    }

    public void HessianTimes(ReadOnlySpan<Complex> v, Span<Complex> product)
    {
        ReadOnlySpan<Node> nodes = _nodes;
        Span<Complex> tangent = scratch.Tangents(_count), adjoint = scratch.Adjoints(_count);
        v.CopyTo(tangent[1..]);
        for (int i = variables + 1; i <= _result; i++)
        {
            ref readonly Node node = ref nodes[i];
            tangent[i] = node.ByA * tangent[node.A] + node.ByB * tangent[node.B];
        }

        for (int i = _result; i > variables; i--)
        {
            ref readonly Node node = ref nodes[i];
            Complex weight = adjoint[i];
            adjoint[node.A] += node.ByA * weight + node.Mixed * tangent[node.B];
            adjoint[node.B] += node.ByB * weight + node.Mixed * tangent[node.A];
        }

        adjoint.Slice(1, variables).CopyTo(product);
    }

    private struct Node
    {
        public int A, B;
        public Complex ByA, ByB;

        /// <summary>∂²f/∂a∂b; after the backward sweep, times ∂S/∂y.</summary>
        public Complex Mixed;
    }

    /// <summary>One number for each node.</summary>
    internal sealed class Scratch
    {
        private TapedNumber[] _inputs = [];
        private Complex[] _tangents = [], _adjoints = [];

        public Span<TapedNumber> Inputs(int count) => AtLeast(ref _inputs, count);

        /// <summary>The constant's is zero, and the others are arbitrary.</summary>
        public Span<Complex> Tangents(int count) => AtLeast(ref _tangents, count);

        /// <summary>All zero.</summary>
        public Span<Complex> Adjoints(int count)
        {
            Span<Complex> adjoints = AtLeast(ref _adjoints, count);
            adjoints.Clear();
            return adjoints;
        }

        private static Span<T> AtLeast<T>(ref T[] array, int count) => (array = array.Length < count ? new T[count] : array).AsSpan(0, count);
    }
}
