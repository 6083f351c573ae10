using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Checking;

/// <summary>Looks for a model that keeps work space in itself, which would spoil chains on other threads without a sign.</summary>
internal static class ThreadCheck
{
    private const int Threads = 4;

    private const string Advice =
        "The model's methods change something that they share. Take work space from stackalloc or ArrayPool, not from a field.";

    public static Finding Run(Model model)
    {
        int repeats = (int)Math.Clamp(20_000 / model.Variables, 2, 2000);
        Complex[] alone = [.. Enumerable.Range(0, Threads).Select(thread => Evaluate(model, thread, repeats, null))];
        using var start = new Barrier(Threads);
        Task<Complex>[] together = [.. Enumerable.Range(0, Threads).Select(StartOnItsOwnThread)];
        bool same = Task.WhenAll(together).GetAwaiter().GetResult().SequenceEqual(alone);
        string outcome = same ? "the same results as" : "other results than";
        return new Finding("threads", $"{Threads} at once give {outcome} one", same ? null : Advice);

        Task<Complex> StartOnItsOwnThread(int thread) =>
            Task.Factory.StartNew(() => Evaluate(model, thread, repeats, start), TaskCreationOptions.LongRunning);
    }

    private static Complex Evaluate(Model model, int thread, int repeats, Barrier? start)
    {
        start?.SignalAndWait();
        Lattice lattice = model.CreateLattice();
        LatticeAction action = model.Bind(lattice);
        Field direction = lattice.NewField(), z = lattice.NewField(), xi = lattice.NewField(), product = lattice.NewField();
        new RandomStream(0, thread, 0).FillGaussian(direction);
        var values = new Complex[model.Observables.Count];
        Complex sum = 0;
        for (int i = 0; i < repeats; i++)
        {
            z.Set(0.2 + 0.1 * i / repeats, direction);
            action.FlowVector(z, xi);
            action.ConjugateHessianTimes(z, direction, product);
            action.Observe(z, values);
            sum += action.Value(z) + xi.LocalHermitianDot(product) + values.Aggregate(Complex.Add);
        }

        return sum;
    }
}
