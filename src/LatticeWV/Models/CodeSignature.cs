using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models.Local;

namespace LatticeWV.Models;

/// <summary>
/// What a user's code computes, in a few numbers. It is the same for any way of writing the same physics, and on any machine.
/// Checkpoints hold it, so the configurations at which it is taken must not change.
/// </summary>
/// <param name="Shape">The lattice, the variables and the names of the observables.</param>
/// <param name="Readings">At each size of the fields, one of the action and one of the observables.</param>
internal sealed record CodeSignature(string Shape, CodeSignature.Reading[] Readings)
{
    // The sizes double from 1/64 to 256, so that a term shows if it matters at any of them.
    private const int Sizes = 15, DrawsAtEachSize = 32;
    private const double SmallestSize = 1.0 / 64, ShareOfImaginaryParts = 0.1;

    // Moving the fields by a few hundred roundings shows how far rounding can move a value.
    private const double Nudge = 1e-13, MarginOverNudge = 100, LeastTolerance = 1e-10;

    // No finite number has a larger asinh.
    private const double NotFinite = 1000;

    private static readonly ConditionalWeakTable<Model, CodeSignature> Known = [];

    /// <summary>Null for a built-in model.</summary>
    public static CodeSignature? Of(Model model) => model.IsBuiltIn ? null : Known.GetValue(model, Take);

    public bool Matches(CodeSignature other) => Shape == other.Shape && Readings.Zip(other.Readings)
        .All(pair => Math.Abs(pair.First.Value - pair.Second.Value) <= pair.First.Tolerance + pair.Second.Tolerance);

    private static CodeSignature Take(Model model)
    {
        Func<Draw, Complex[]> valuesAt = model is LocalModel local ? new FormulaValues(local.Kernels.Formula).At : OnWholeLattice(model);
        int draws = model is LocalModel ? DrawsAtEachSize : (int)Math.Max(1, DrawsAtEachSize / model.Variables);
        Reading[] readings = [.. Enumerable.Range(0, Sizes).SelectMany(size => ReadingsAt(size, draws, valuesAt))];
        string names = string.Join(' ', model.Observables.Select(observable => observable.Name));
        uint checksum = names.Aggregate(0u, (sum, letter) => BitOperations.Crc32C(sum, letter));
        return new($"{string.Join('x', model.Extents)}; {model.Components}; {string.Join(' ', model.Angles)}; {checksum:x8}", readings);
    }

    private static Reading[] ReadingsAt(int size, int draws, Func<Draw, Complex[]> valuesAt)
    {
        Reading action = new(0, LeastTolerance), observables = action;
        for (int i = 0; i < draws; i++)
        {
            double imaginaryShare = (size + i) % 2 == 0 ? 0 : ShareOfImaginaryParts;
            var draw = new Draw(new RandomStream(0, size, i), Math.ScaleB(SmallestSize, size), imaginaryShare);
            Complex[] values = valuesAt(draw), nudged = valuesAt(draw with { Nudged = true });
            action = action.Plus(OfAction(values[0]), OfAction(nudged[0]));
            observables = observables.Plus(OfObservables(values), OfObservables(nudged));
        }

        return [action, observables];
    }

    // Im S counts modulo 2π only.
    private static double OfAction(Complex action) => Compress(action.Real + Math.Sin(action.Imaginary + 1));

    private static double OfObservables(Complex[] values) =>
        Enumerable.Range(1, values.Length - 1)
            .Sum(i => Math.Cos(i) * Compress(values[i].Real) + Math.Sin(i) * Compress(values[i].Imaginary));

    // So that no large value hides the others in a sum.
    private static double Compress(double value) => double.IsFinite(value) ? Math.Asinh(value) : NotFinite;

    private static Func<Draw, Complex[]> OnWholeLattice(Model model)
    {
        Lattice lattice = model.CreateLattice();
        LatticeAction action = model.Bind(lattice);
        Field z = lattice.NewField();
        return draw =>
        {
            var values = new Complex[1 + model.Observables.Count];
            z.CopyFrom([.. Enumerable.Range(0, (int)model.Variables).Select(i => draw.Variable(i))]);
            try
            {
                values[0] = action.Value(z);
                action.Observe(z, values.AsSpan(1));
            }
            catch (Exception fault) when (fault is not OutOfMemoryException)
            {
                // Code may well refuse fields that no chain comes near.
                Array.Fill(values, Complex.NaN);
            }

            return values;
        };
    }

    /// <summary>A sum of values, and how much of it rounding could change.</summary>
    internal sealed record Reading(double Value, double Tolerance)
    {
        public Reading Plus(double value, double nudged) => new(Value + value, Tolerance + MarginOverNudge * Math.Abs(nudged - value));
    }

    /// <summary>A random configuration, whose variables lie between −size and size.</summary>
    internal readonly record struct Draw(RandomStream Random, double Size, double ImaginaryShare, bool Nudged = false)
    {
        /// <param name="place">Tells apart variables that have the same index.</param>
        public Complex Variable(long index, ulong place = 0)
        {
            RandomStream random = Random with { Seed = place };
            double Signed(int part) => 2 * random.Uniform(3 * index + part) - 1;
            return Size * (1 + (Nudged ? Nudge * (2 + Signed(2)) : 0)) * new Complex(Signed(0), ImaginaryShare * Signed(1));
        }
    }
}
