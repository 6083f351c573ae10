namespace LatticeWV.Lattices;

/// <summary>One worker's part of the lattice, and the owner of its fields.</summary>
internal sealed class Lattice
{
    private readonly List<Field> _fields = [];
    private readonly Stack<Field> _idle = [];
    private readonly Dictionary<int, Lattice> _siblings = [];
    private readonly Dictionary<int, WideHalo> _wideHalos = [];
    private long _revisions;

    /// <param name="hasNeighbours">Whether the action is a stencil, for which fields carry a halo.</param>
    public Lattice(Decomposition decomposition, int components, ICommunicator communicator, bool hasNeighbours)
    {
        Decomposition = decomposition;
        Components = components;
        Communicator = communicator;
        Volume = Box.VolumeOf(decomposition.Extents);
        Box = decomposition.BoxOf(communicator.Rank);
        Layout = new SiteLayout(Box, components);
        Stencil = hasNeighbours ? new Stencil(this) : null;
    }

    public Decomposition Decomposition { get; }

    public ICommunicator Communicator { get; }

    public int[] Extents => Decomposition.Extents;

    public int Components { get; }

    /// <summary>The sites of the whole lattice.</summary>
    public long Volume { get; }

    /// <summary>The paper's N: the real variables of the whole lattice.</summary>
    public long Variables => Volume * Components;

    public Box Box { get; }

    public SiteLayout Layout { get; }

    public Stencil? Stencil { get; }

    /// <summary>The size of one field, halo included.</summary>
    public long FieldBytes => (long)(Layout.Blocks + (Stencil?.GhostBlocks ?? 0)) * Layout.BlockLength * sizeof(double);

    public int FieldCount => _fields.Count;

    /// <summary>For each of this worker's variables, its offset in a field and its index in a whole vector.</summary>
    public (int Offset, int Index)[] Places => field ??=
    [
        .. from component in Enumerable.Range(0, Components)
           from site in Enumerable.Range(0, Layout.Sites)
           select (Layout.Offset(site) + 2 * component * SiteLayout.Lanes, checked((int)(component * Volume + GlobalSite(site)))),
    ];

    public long GlobalSite(int site) => Box.GlobalSite(site, Extents);

    /// <summary>The same sites and workers with another number of components, and with halos. The first call is collective.</summary>
    public Lattice WithComponents(int components) => _siblings.TryGetValue(components, out Lattice? known)
        ? known
        : _siblings[components] = new Lattice(Decomposition, components, Communicator, hasNeighbours: true);

    /// <summary>One that serves so many sweeps, or null if each had better have its own exchange. The first call is collective.</summary>
    public WideHalo? WideHaloFor(int sweeps) => !WideHalo.Suits(this, sweeps) ? null
        : _wideHalos.TryGetValue(sweeps, out WideHalo? known) ? known
        : _wideHalos[sweeps] = new WideHalo(this, sweeps);

    /// <summary>A field of zeros that lives as long as the lattice.</summary>
    public Field NewField()
    {
        _fields.Add(new Field(this, _fields.Count));
        return _fields[^1];
    }

    /// <summary>A work field with arbitrary contents. Disposing of it hands it back, so loops allocate nothing.</summary>
    public Field Borrow() => _idle.TryPop(out Field? field) ? field : NewField();

    public void Return(Field field) => _idle.Push(field);

    /// <summary>A <see cref="Field.Revision"/> that no field has had.</summary>
    public long NewRevision() => ++_revisions;
}
