namespace LatticeWV.Lattices;

/// <summary>Runs a fixed number of hops, each on the output of the last, with as few halo exchanges as pays. Collective.</summary>
/// <typeparam name="T">As for <see cref="HoppingKernel{T}"/>.</typeparam>
internal sealed class HopSeries<T>
    where T : unmanaged, INumberBase<T>
{
    private readonly WideHalo? _wideHalo;
    private readonly Stencil _stencil;
    private readonly HoppingKernel<T> _kernel;

    public HopSeries(Lattice lattice, double[] shares, int length)
    {
        _wideHalo = lattice.WideHaloFor(length);
        Lattice = _wideHalo?.Lattice ?? lattice;
        _stencil = Lattice.Stencil!;
        _kernel = new HoppingKernel<T>(Lattice, _stencil, shares);
    }

    /// <summary>Has the fields of the hops. Only the last one's output and terms may be the given lattice's.</summary>
    public Lattice Lattice { get; }

    public void Run(ReadOnlySpan<Hop> hops)
    {
        if (_wideHalo is not null)
        {
            _wideHalo.Run(_kernel, hops);
        }
        else if (!_stencil.IsSimple)
        {
            _stencil.Run(_kernel, hops);
        }
        else
        {
            // On a small lattice the stencil's calls would take a fifth of the time.
            foreach (Hop hop in hops)
            {
                _kernel.Sweep(hop, 0, Lattice.Layout.Blocks);
            }
        }
    }
}
