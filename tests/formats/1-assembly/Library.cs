// What release 1.0.0 showed to a model, as a reference assembly. Never change it.
using System.Reflection;

[assembly: AssemblyVersion("1.0.0.0")]

namespace LatticeWV.Models;

public sealed record Observable(string Name, bool IsReal = true);

public abstract class Model
{
    private protected Model()
    {
    }

    public abstract IReadOnlyList<int> Extents { get; }
    public virtual int Components => throw null;
    public abstract IReadOnlyList<Observable> Observables { get; }
    public virtual bool IsEntire => throw null;
    public virtual bool IsReal => throw null;
}

public abstract class AutoDiffModel : Model
{
    public abstract T Action<T>(ReadOnlySpan<T> z) where T : unmanaged, IComplexNumber<T>;
    public abstract void Observe<T>(ReadOnlySpan<T> z, Span<T> values) where T : unmanaged, IComplexNumber<T>;
    protected static T LogDeterminant<T>(Span<T> matrix) where T : unmanaged, IComplexNumber<T> => throw null;
}

public abstract class KernelModel : Model
{
    public abstract Complex Action(ReadOnlySpan<Complex> z);
    public abstract void Gradient(ReadOnlySpan<Complex> z, Span<Complex> gradient);
    public abstract void HessianTimes(ReadOnlySpan<Complex> z, ReadOnlySpan<Complex> v, Span<Complex> product);
    public abstract void Observe(ReadOnlySpan<Complex> z, Span<Complex> values);
}

public interface IComplexNumber<T> where T : unmanaged, IComplexNumber<T>
{
    Complex Value { get; }
    static abstract implicit operator T(double constant);
    static abstract implicit operator T(Complex constant);
    static abstract T operator +(T a, T b);
    static abstract T operator -(T a, T b);
    static abstract T operator -(T a);
    static abstract T operator *(T a, T b);
    static abstract T operator /(T a, T b);
    static abstract T Pow(T z, int power);
    static abstract T Sqrt(T z);
    static abstract T Exp(T z);
    static abstract T Log(T z);
    static abstract T Sin(T z);
    static abstract T Cos(T z);
    static abstract T Sinh(T z);
    static abstract T Cosh(T z);
}
