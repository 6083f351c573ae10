namespace LatticeWV.Models.Fermions;

/// <summary>Hermitian γ with {γ_μ, γ_ν} = 2δ_μν. γ_0 is diagonal, which leaves Wilson's hops in time the fewest elements.</summary>
internal static class GammaMatrices
{
    private static readonly Complex[,] One = { { 1, 0 }, { 0, 1 } };
    private static readonly Complex[,] SigmaX = { { 0, 1 }, { 1, 0 } }, SigmaZ = { { 1, 0 }, { 0, -1 } };
    private static readonly Complex[,] SigmaY = { { 0, -Complex.ImaginaryOne }, { Complex.ImaginaryOne, 0 } };

    public static Complex[,] Along(int direction, int dimensions) => dimensions switch
    {
        <= 3 => new[] { SigmaZ, SigmaX, SigmaY }[direction],
        4 => direction == 0 ? Kronecker(SigmaZ, One) : Kronecker(SigmaY, new[] { SigmaX, SigmaY, SigmaZ }[direction - 1]),
        _ => throw new ArgumentException("Gamma is for up to four directions: write your own with new FermionBlock<T>(matrix)"),
    };

    public static Complex[,] Fifth(int dimensions) => dimensions switch
    {
        <= 2 => SigmaY,
        4 => Kronecker(SigmaX, One),
        _ => throw new ArgumentException($"there is no Gamma5 on a lattice of {dimensions} directions"),
    };

    public static FermionBlock<T> AsBlock<T>(Complex[,] matrix)
        where T : unmanaged, IComplexNumber<T> => new(Tabulate<T>(matrix.GetLength(0), (i, j) => matrix[i, j]));

    private static Complex[,] Kronecker(Complex[,] a, Complex[,] b) => Tabulate(4, (i, j) => a[i / 2, j / 2] * b[i % 2, j % 2]);

    private static T[,] Tabulate<T>(int order, Func<int, int, T> element)
    {
        var matrix = new T[order, order];
        for (int i = 0; i < matrix.Length; i++)
        {
            matrix[i / order, i % order] = element(i / order, i % order);
        }

        return matrix;
    }
}
