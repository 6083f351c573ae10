using System.Reflection;
using System.Reflection.Emit;
using System.Runtime.CompilerServices;
using System.Runtime.Intrinsics;
using System.Runtime.Intrinsics.X86;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>Writes IL for vectors and pointers. It calls only the JIT's intrinsics, as a long method inlines nothing.</summary>
internal static unsafe class VectorIl
{
    public static readonly int VectorBytes = Vector<byte>.Count;

    /// <summary>The type of a <see cref="Permute"/>'s indices: the processor's own vector, as 32-bit numbers.</summary>
    public static readonly Type Indices = ByWidth(typeof(Vector128<int>), typeof(Vector256<int>), typeof(Vector512<int>));

    public static readonly MethodInfo MultiplyAdd =
        ((Func<Vector<double>, Vector<double>, Vector<double>, Vector<double>>)Vector.MultiplyAddEstimate).Method;

    private static readonly Type Native = ByWidth(typeof(Vector128<double>), typeof(Vector256<double>), typeof(Vector512<double>));
    private static readonly Type NativeMethods = ByWidth(typeof(Vector128), typeof(Vector256), typeof(Vector512));

    private static readonly MethodInfo? NegatedMultiplyAdd = Fma.IsSupported
        ? ByWidth(typeof(Fma), typeof(Fma), typeof(Avx512F))
            .GetMethod(ByWidth("", "", "Fused") + nameof(Fma.MultiplyAddNegated), [Native, Native, Native])
        : null;

    private static readonly MethodInfo ToNative = NativeMethods.GetMethod(
        $"As{NativeMethods.Name}", 1, [typeof(Vector<>).MakeGenericType(Type.MakeGenericMethodParameter(0))])!;

    private static readonly MethodInfo Create = ((Func<double, Vector<double>>)Vector.Create).Method;
    private static readonly MethodInfo AsDoubles = ((Func<Vector<int>, Vector<double>>)Vector.AsVectorDouble).Method;

    private static readonly MethodInfo Shuffle = NativeMethods.GetMethod(nameof(Vector128.ShuffleNative), [Indices, Indices])!;
    private static readonly MethodInfo FromNative = NativeMethods.GetMethod(nameof(Vector128.AsVector))!;

    // Three vectors of indices: those that keep the lanes, and those that give each lane the value of the next and of the previous.
    private static readonly int[] Rotations = PinnedRotations();

    /// <summary>Whether the processor has an instruction for c − a b.</summary>
    public static bool CanSubtractProduct => NegatedMultiplyAdd is not null;

    /// <summary>An operator of vectors, by its name in IL. Methods such as <see cref="Vector.Add"/> would need inlining.</summary>
    public static MethodInfo Operator(string name, int operands) =>
        typeof(Vector<double>).GetMethod(name, [.. Enumerable.Repeat(typeof(Vector<double>), operands)])!;

    /// <summary>Pushes c − a b, given what pushes a, b and c.</summary>
    public static void SubtractProduct(this ILGenerator il, params Action[] operands)
    {
        foreach (Action push in operands)
        {
            push();
            il.Emit(OpCodes.Call, ToNative.MakeGenericMethod(typeof(double)));
        }

        il.Emit(OpCodes.Call, NegatedMultiplyAdd!);
        il.Emit(OpCodes.Call, FromNative.MakeGenericMethod(typeof(double)));
    }

    /// <summary>Pushes a field of the <see cref="KernelArguments"/>.</summary>
    public static void Argument(this ILGenerator il, string name)
    {
        il.Emit(OpCodes.Ldarg_1);
        il.Emit(OpCodes.Ldfld, typeof(KernelArguments).GetField(name)!);
    }

    /// <summary>Pops a value into a new local.</summary>
    public static LocalBuilder Keep(this ILGenerator il, Type type)
    {
        LocalBuilder local = il.DeclareLocal(type);
        il.Emit(OpCodes.Stloc, local);
        return local;
    }

    /// <summary>Adds a constant to the pointer or the number on the stack.</summary>
    public static void Advance(this ILGenerator il, int bytes)
    {
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Add);
    }

    /// <summary>Adds index × bytes to the pointer on the stack.</summary>
    public static void Advance(this ILGenerator il, LocalBuilder index, int bytes)
    {
        il.Emit(OpCodes.Ldloc, index);
        il.Emit(OpCodes.Ldc_I4, bytes);
        il.Emit(OpCodes.Mul);
        il.Emit(OpCodes.Add);
    }

    /// <summary>local += step.</summary>
    public static void Increase(this ILGenerator il, LocalBuilder local, int step)
    {
        il.Emit(OpCodes.Ldloc, local);
        il.Advance(step);
        il.Emit(OpCodes.Stloc, local);
    }

    /// <summary>Pushes the address of vectors[index].</summary>
    public static void Address(this ILGenerator il, LocalBuilder vectors, int index)
    {
        il.Emit(OpCodes.Ldloc, vectors);
        il.Advance(index * VectorBytes);
    }

    /// <summary>Pushes vectors[index].</summary>
    /// <param name="afresh">
    /// Whether to forbid the JIT to keep the value in a register for the next time. That is free on x86 alone:
    /// other processors would get a memory barrier after the read, and so go without.
    /// </param>
    public static void Read(this ILGenerator il, LocalBuilder vectors, int index, bool afresh = false)
    {
        il.Address(vectors, index);
        if (afresh && X86Base.IsSupported)
        {
            il.Emit(OpCodes.Volatile);
        }

        il.Emit(OpCodes.Ldobj, typeof(Vector<double>));
    }

    /// <summary>Pushes vectors[index] with its lanes in the order of the indices.</summary>
    public static void Permute(this ILGenerator il, LocalBuilder vectors, int index, LocalBuilder indices)
    {
        il.Address(vectors, index);
        il.Emit(OpCodes.Ldobj, Indices);
        il.Emit(OpCodes.Ldloc, indices);
        il.Emit(OpCodes.Call, Shuffle);
        il.Emit(OpCodes.Call, FromNative.MakeGenericMethod(typeof(int)));
        il.Emit(OpCodes.Call, AsDoubles);
    }

    /// <summary>Pushes the indices that rotate lanes in the sense of a leg if a local is −1, and keep them if it is 0.</summary>
    public static void Rotation(this ILGenerator il, int leg, LocalBuilder rotates)
    {
        il.Emit(OpCodes.Ldc_I8, (long)Unsafe.AsPointer(ref Rotations[0]));
        il.Emit(OpCodes.Conv_I);
        il.Emit(OpCodes.Ldloc, rotates);
        il.Emit(OpCodes.Ldc_I4, (1 + leg % 2) * VectorBytes);
        il.Emit(OpCodes.And);
        il.Emit(OpCodes.Add);
        il.Emit(OpCodes.Ldobj, Indices);
    }

    /// <summary>Replaces the double on the stack by a vector with it in every lane.</summary>
    public static void Spread(this ILGenerator il) => il.Emit(OpCodes.Call, Create);

    /// <summary>Writes while (counter &lt; limit) { body; counter += step; }.</summary>
    public static void Loop(this ILGenerator il, LocalBuilder counter, int step, Action pushLimit, Action body)
    {
        Label start = il.DefineLabel(), test = il.DefineLabel();
        il.Emit(OpCodes.Br, test);
        il.MarkLabel(start);
        body();
        il.Increase(counter, step);
        il.MarkLabel(test);
        il.Emit(OpCodes.Ldloc, counter);
        pushLimit();
        il.Emit(OpCodes.Blt_Un, start);
    }

    private static T ByWidth<T>(T two, T four, T eight) => Vector<double>.Count switch
    {
        2 => two,
        4 => four,
        _ => eight,
    };

    private static int[] PinnedRotations()
    {
        int halves = Vector<int>.Count;
        int[] indices = [.. from step in (int[])[0, 1, -1] from i in Enumerable.Range(0, halves) select (i + 2 * step + halves) % halves];
        int[] pinned = GC.AllocateArray<int>(indices.Length, pinned: true);
        indices.CopyTo(pinned, 0);
        return pinned;
    }
}
