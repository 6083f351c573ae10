namespace LatticeWV.Solvers;

/// <summary>A product of many pivots. It keeps its power of two apart, so it cannot overflow, and takes one logarithm.</summary>
internal struct LongProduct()
{
    private const double Largest = 1e100, Smallest = 1e-100;

    private Complex _mantissa = 1;
    private long _exponent;

    public readonly Complex Logarithm => Complex.Log(_mantissa) + _exponent * Math.Log(2);

    public void Multiply(ReadOnlySpan<Complex> factors)
    {
        foreach (Complex factor in factors)
        {
            _mantissa *= factor;
            double size = Math.Abs(_mantissa.Real) + Math.Abs(_mantissa.Imaginary);
            if (size is (> 0 and < Smallest) or (> Largest and < double.MaxValue))
            {
                int exponent = Math.ILogB(size);
                (_mantissa, _exponent) = (_mantissa * Math.ScaleB(1, -exponent), _exponent + exponent);
            }
        }
    }
}
