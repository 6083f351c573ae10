using LatticeWV.Analysis;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Tuning.Starts;

/// <summary>A scratch chain that notes where it has been. It moves by whichever method the sampler is configured for. Collective.</summary>
/// <param name="number">Gives it random numbers of its own.</param>
/// <param name="notesVariables">Whether the real parts of the variables follow the landmarks.</param>
internal sealed class Walker(Sampler sampler, int number, Landmark[] landmarks, bool notesVariables) : IDisposable
{
    // The counter of the random numbers: beyond any run's, and with room for each walker.
    private const long FirstUpdate = 7L << 37, UpdatesEach = 1L << 20;

    private static readonly string[] WindingColumn = [MonitorColumns.Winding];

    public ChainState Chain { get; } = new(0, sampler.Lattice) { Updates = FirstUpdate + number * UpdatesEach };

    /// <summary>The landmarks after each update.</summary>
    public List<double[]> Path { get; } = [];

    public int Moves { get; private set; }

    public Update Step(bool isLenient = false)
    {
        Update update = sampler.Advance(Chain, isLenient ? Round.SlackFor(sampler.Model) : 0);
        Moves += update.Trajectory.Accepted || update.Embedded is { Accepted: true } ? 1 : 0;
        Path.Add(Look());
        return update;
    }

    public void Forget()
    {
        Path.Clear();
        Moves = 0;
    }

    public Series Trace(int landmark, int from = 0) => new([[.. Path.Skip(from).Select(values => values[landmark])]]);

    public void Dispose() => Chain.Resize(0);

    private double[] Look()
    {
        Model model = sampler.Model;
        using Field z = sampler.Lattice.Borrow();
        sampler.Transition.Flow(Chain, z);
        var measured = new Measurement(Weight: 1, sampler.Action.Value(z), sampler.Observe(z), 0, 0, 0)
        {
            Extras = new Extras(WindingColumn, [Winding.Of(sampler, z)]),
        };
        IEnumerable<double> variables =
            from component in Enumerable.Range(0, notesVariables ? model.Components : 0)
            where !model.IsAngle(component)
            from site in Enumerable.Range(0, z.Lattice.Layout.Sites)
            select z[component, site].Real;
        return [.. landmarks.Select(landmark => landmark.Value(measured)), .. variables];
    }
}
