namespace LatticeWV.Models.Local;

/// <summary>What a <see cref="Site{T}"/> reads, at an offset from the site that the formula is about.</summary>
internal interface ISiteValues<T>
{
    T Variable(int component, Offset offset);

    T Coupling(CouplingTable table, Offset offset);
}
