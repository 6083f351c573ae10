using System.Runtime.CompilerServices;

namespace LatticeWV.Lattices;

/// <summary>Vector arithmetic on fields. A result may be one of the operands. Inner products are collective unless named local.</summary>
internal static unsafe class FieldAlgebra
{
    private const MethodImplOptions Hot = MethodImplOptions.AggressiveOptimization;

    public static void Clear(this Field y) => y.Doubles.Clear();

    /// <summary>Gives each component one value at all sites.</summary>
    public static void SetUniform(this Field y, Func<int, double> valueOfComponent)
    {
        y.Clear();
        for (int component = 0; component < y.Lattice.Components; component++)
        {
            double value = valueOfComponent(component);
            for (int site = 0; site < y.Lattice.Layout.Sites; site++)
            {
                y[component, site] = value;
            }
        }
    }

    /// <summary>y = a x.</summary>
    public static void Set(this Field y, double a, Field x) => y.SetSum([a], [x]);

    /// <summary>y += a x.</summary>
    public static void Add(this Field y, double a, Field x) => y.SetSum([1, a], [y, x]);

    /// <summary>y = Σ weights[j] terms[j], in one pass.</summary>
    [MethodImpl(Hot)]
    public static void SetSum(this Field y, ReadOnlySpan<double> weights, ReadOnlySpan<Field> terms)
    {
        var x = stackalloc ComplexLanes*[terms.Length];
        for (int j = 0; j < terms.Length; j++)
        {
            x[j] = ValuesToRead(terms[j]);
        }

        ComplexLanes* result = Values(y);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            ComplexLanes sum = new Vector<double>(weights[0]) * x[0][i];
            for (int j = 1; j < weights.Length; j++)
            {
                sum = sum.Plus(new Vector<double>(weights[j]), x[j][i]);
            }

            result[i] = sum;
        }
    }

    /// <summary>y += a x.</summary>
    [MethodImpl(Hot)]
    public static void Add(this Field y, Complex a, Field x)
    {
        var factor = new ComplexLanes(new(a.Real), new(a.Imaginary));
        ComplexLanes* result = Values(y), term = ValuesToRead(x);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            result[i] = result[i].Plus(factor, term[i]);
        }
    }

    /// <summary>y = Re x.</summary>
    public static void SetRealPart(this Field y, Field x) => SetReal(y, (Vector<double>*)x.DataToRead);

    /// <summary>y = Re (a + b).</summary>
    [MethodImpl(Hot)]
    public static void SetRealPartOfSum(this Field y, Field a, Field b)
    {
        ComplexLanes* result = Values(y), first = ValuesToRead(a), second = ValuesToRead(b);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            result[i] = new ComplexLanes(first[i].Re + second[i].Re, default);
        }
    }

    /// <summary>y = Im x, a real vector.</summary>
    public static void SetImaginaryPart(this Field y, Field x) => SetReal(y, (Vector<double>*)x.DataToRead + 1);

    /// <summary>Writes Re w and Im w as two real vectors.</summary>
    [MethodImpl(Hot)]
    public static void Split(this Field w, Field real, Field imaginary)
    {
        ComplexLanes* whole = ValuesToRead(w), re = Values(real), im = Values(imaginary);
        for (nint i = 0, n = Count(w); i < n; i++)
        {
            ComplexLanes value = whole[i];
            re[i] = new ComplexLanes(value.Re, default);
            im[i] = new ComplexLanes(value.Im, default);
        }
    }

    /// <summary>y = i y.</summary>
    [MethodImpl(Hot)]
    public static void MultiplyByI(this Field y)
    {
        ComplexLanes* values = Values(y);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            values[i] = new ComplexLanes(-values[i].Im, values[i].Re);
        }
    }

    /// <summary>y = conj y.</summary>
    [MethodImpl(Hot)]
    public static void Conjugate(this Field y)
    {
        ComplexLanes* values = Values(y);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            values[i] = values[i].Conjugate();
        }
    }

    /// <summary>The paper's ⟨a, b⟩ = Re a†b.</summary>
    public static double Dot(this Field a, Field b) => a.Lattice.Communicator.Sum(a.LocalDot(b));

    public static double Norm(this Field a) => Math.Sqrt(a.Dot(a));

    public static double DistanceTo(this Field a, Field b)
    {
        using Field difference = a.Lattice.Borrow();
        difference.SetSum([1, -1], [a, b]);
        return difference.Norm();
    }

    /// <summary>This worker's share of ⟨a, b⟩.</summary>
    [MethodImpl(Hot)]
    public static double LocalDot(this Field a, Field b)
    {
        ComplexLanes* x = ValuesToRead(a), y = ValuesToRead(b);
        Vector<double> re = default, im = default;
        for (nint i = 0, n = Count(a); i < n; i++)
        {
            re += x[i].Re * y[i].Re;
            im += x[i].Im * y[i].Im;
        }

        return Vector.Sum(re + im);
    }

    /// <summary>This worker's share of ⟨a, others[j]⟩ for each j.</summary>
    public static void LocalDots(this Field a, ReadOnlySpan<Field> others, Span<double> dots)
    {
        for (int j = 0; j < others.Length; j++)
        {
            dots[j] = a.LocalDot(others[j]);
        }
    }

    /// <summary>This worker's share of a†b.</summary>
    [MethodImpl(Hot)]
    public static Complex LocalHermitianDot(this Field a, Field b)
    {
        ComplexLanes* x = ValuesToRead(a), y = ValuesToRead(b);
        ComplexLanes sum = default;
        for (nint i = 0, n = Count(a); i < n; i++)
        {
            sum += x[i].Conjugate() * y[i];
        }

        return sum.Total;
    }

    [MethodImpl(Hot)]
    private static void SetReal(Field y, Vector<double>* everyOther)
    {
        ComplexLanes* result = Values(y);
        for (nint i = 0, n = Count(y); i < n; i++)
        {
            result[i] = new ComplexLanes(everyOther[2 * i], default);
        }
    }

    private static ComplexLanes* Values(Field field) => (ComplexLanes*)field.Data;

    private static ComplexLanes* ValuesToRead(Field field) => (ComplexLanes*)field.DataToRead;

    private static nint Count(Field field) => field.Length / (2 * SiteLayout.Lanes);
}
