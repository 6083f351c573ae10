using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Sampling.Monitoring;

namespace LatticeWV.Sampling;

/// <summary>
/// One worker's part in updating and measuring chains, any number of them in turn, by whichever method it was last
/// configured for. Collective over the lattice's workers.
/// </summary>
internal sealed class Sampler(Model model, Lattice lattice, ulong seed)
{
    // Beyond the streams of any ladder of replicas.
    private const int MeasurementStream = 1 << 19;

    // A start so close to the origin is safe for any action that is regular there.
    private const double StartSpread = 0.1;

    private readonly StabilisationWatch _stabilisation = new();
    private readonly Dictionary<string, object> _kept = [];
    private LatticeAction _action = model.Bind(lattice);
    private Transition? _transition;
    private Monitors? _monitors;

    public Model Model { get; private set; } = model;

    public Lattice Lattice => lattice;

    public ulong Seed => seed;

    public LatticeAction Action => _transition?.NoisyAction ?? _action;

    public Transition Transition => _transition ?? throw new InvalidOperationException("The sampler has not been configured.");

    public Monitors Monitors => _monitors ??= new Monitors(this);

    /// <summary>A chain at t = 0, close to the origin.</summary>
    public ChainState NewChain(int index)
    {
        var chain = new ChainState(index, lattice);
        Cool(chain);
        return chain;
    }

    /// <summary>Takes a chain back to such a start.</summary>
    public void Cool(ChainState chain)
    {
        Model.CreateGeometry(lattice).DrawPoint(Random(chain), StartSpread, chain.X);
        chain.FlowTime = 0;
    }

    /// <summary>Goes on with another value of the model's <see cref="FreeParameter"/>. It must then be configured anew.</summary>
    public void Use(Model variant)
    {
        _transition?.Dispose();
        _kept.Clear();
        (Model, _action, _transition, _monitors) = (variant, variant.Bind(lattice), null, null);
    }

    /// <summary>Work space of a method that outlives its settings.</summary>
    public T Kept<T>(string name, Func<T> create)
        where T : notnull => (T)(_kept.GetValueOrDefault(name) ?? (_kept[name] = create()));

    public void Configure(TunedSettings settings)
    {
        _transition?.Dispose();
        _transition = null;
        _transition = settings.Bind(this);
    }

    /// <summary>One step of the Markov chain.</summary>
    /// <param name="slack">See <see cref="Hmc.Run"/>.</param>
    public Update Advance(ChainState chain, double slack = 0)
    {
        long before = Action.Sweeps;
        chain.Updates++;
        Update update = Transition.Advance(chain, Random(chain), slack);
        return update with { Sweeps = update.Sweeps + Action.Sweeps - before };
    }

    public Measurement Measure(ChainState chain)
    {
        _stabilisation.Forget();
        Measurement measured = _stabilisation.AddTo(Transition.Measure(chain, MeasurementRandom(chain)));
        return Transition.MeasuresMonitors ? measured : measured with { Extras = measured.Extras.Plus(Monitors.Measure(chain)) };
    }

    /// <summary>The model's observables at z.</summary>
    public Complex[] Observe(Field z)
    {
        var values = new Complex[Model.Observables.Count];
        Action.Observe(z, values);
        _stabilisation.Look(Action, z);
        return values;
    }

    /// <summary>The random numbers of the chain's latest update.</summary>
    public RandomStream Random(ChainState chain) => new(seed, chain.Index, chain.Updates);

    public RandomStream MeasurementRandom(ChainState chain) => Random(chain).Skip(MeasurementStream);
}
