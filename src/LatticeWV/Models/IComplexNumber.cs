namespace LatticeWV.Models;

/// <summary>
/// The numbers in which an <see cref="AutoDiffModel"/> or a <see cref="LocalModel"/> is written. Every operation is holomorphic.
/// A double or a <see cref="Complex"/> converts to a constant, so <c>0.5 * x * x</c> and <c>T sum = 0</c> work as they stand.
/// </summary>
/// <typeparam name="T">The number type itself.</typeparam>
public interface IComplexNumber<T>
    where T : unmanaged, IComplexNumber<T>
{
    /// <summary>The plain value, for choices such as a pivot. Derivatives do not pass through it.</summary>
    Complex Value { get; }

    /// <summary>0.</summary>
    static virtual T Zero => 0;

    /// <summary>1.</summary>
    static virtual T One => 1;

    /// <summary>The imaginary unit.</summary>
    static virtual T I => Complex.ImaginaryOne;

    /// <summary>A real constant.</summary>
    static abstract implicit operator T(double constant);

    /// <summary>A complex constant.</summary>
    static abstract implicit operator T(Complex constant);

    /// <summary>a + b.</summary>
    static abstract T operator +(T a, T b);

    /// <summary>a − b.</summary>
    static abstract T operator -(T a, T b);

    /// <summary>−a.</summary>
    static abstract T operator -(T a);

    /// <summary>a b.</summary>
    static abstract T operator *(T a, T b);

    /// <summary>a / b.</summary>
    static abstract T operator /(T a, T b);

    /// <summary>z to a whole power.</summary>
    static abstract T Pow(T z, int power);

    /// <summary>z to a real power. It is the principal value, whose cut must stay clear of the flowed surface.</summary>
    static virtual T Pow(T z, double power) => power == (int)power ? T.Pow(z, (int)power) : T.Exp(power * T.Log(z));

    /// <summary>The principal square root. Its cut must stay clear of the flowed surface.</summary>
    static abstract T Sqrt(T z);

    /// <summary>e to the power z.</summary>
    static abstract T Exp(T z);

    /// <summary>The principal logarithm. Its cut does no harm in a term of the action with a whole coefficient.</summary>
    static abstract T Log(T z);

    /// <summary>sin z.</summary>
    static abstract T Sin(T z);

    /// <summary>cos z.</summary>
    static abstract T Cos(T z);

    /// <summary>sinh z.</summary>
    static abstract T Sinh(T z);

    /// <summary>cosh z.</summary>
    static abstract T Cosh(T z);

    /// <summary>tan z.</summary>
    static virtual T Tan(T z) => T.Sin(z) / T.Cos(z);

    /// <summary>tanh z.</summary>
    static virtual T Tanh(T z) => T.Sinh(z) / T.Cosh(z);

    /// <summary>The principal arctangent. Its cuts, on the imaginary axis beyond ±i, must stay clear of the flowed surface.</summary>
    static virtual T Atan(T z) => new Complex(0, 0.5) * (T.Log(1 - T.I * z) - T.Log(1 + T.I * z));
}
