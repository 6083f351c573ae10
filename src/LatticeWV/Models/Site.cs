using LatticeWV.Geometries;
using LatticeWV.Models.Fermions;
using LatticeWV.Models.Local;

namespace LatticeWV.Models;

/// <summary>A site x in the formulas of a <see cref="LocalModel"/>. The lattice is periodic, and direction 0 is time.</summary>
/// <typeparam name="T">The number type.</typeparam>
public sealed class Site<T>
    where T : unmanaged, IComplexNumber<T>
{
    private readonly ISiteValues<T> _values;
    private readonly Offset _offset;

    internal Site(LocalModel model, ISiteValues<T> values, Offset offset = default) => (Model, _values, _offset) = (model, values, offset);

    internal LocalModel Model { get; }

    /// <summary>A variable of this site. By custom, that of the link from x to x + ν is x[ν].</summary>
    /// <param name="component">From 0 up to, not including, <see cref="Models.Model.Components"/>.</param>
    public T this[int component] => Model switch
    {
        LinkModel links when component < 0 || component >= links.Scalars =>
            throw new ArgumentException($"a site has no scalar {component}: the model has Scalars = {links.Scalars}"),
        _ when component < 0 || component >= Model.Components =>
            throw new ArgumentException($"a site has no component {component}: the model has Components = {Model.Components}"),
        _ => _values.Variable(component, _offset),
    };

    /// <summary>A matrix of a <see cref="LinkModel"/> at this site. By custom, that from x to x + ν has the index ν.</summary>
    /// <param name="index">From 0 up to, not including, <see cref="LinkModel.Links"/>.</param>
    public LinkMatrix<T> Link(int index)
    {
        LinkShape shape = (Model as LinkModel)?.Shape ?? throw new ArgumentException("only a model derived from LinkModel has links");
        T Element(int row, int column) => _values.Variable(shape.FirstElement(index) + row * shape.Colours + column, _offset);
        return index >= 0 && index < shape.Links
            ? new LinkMatrix<T>(shape.Colours, Element, hasUnitDeterminant: true)
            : throw new ArgumentException($"a site has no link {index}: the model has Links = {shape.Links}");
    }

    /// <summary>The site x + ν, one step along a direction.</summary>
    public Site<T> Forward(int direction) => Step(direction, 1);

    /// <summary>The site x − ν, one step against a direction.</summary>
    public Site<T> Backward(int direction) => Step(direction, -1);

    /// <summary>A number that depends on where this site is.</summary>
    /// <param name="atPosition">Gives it from the coordinates, time first. It is called at once, for every site of the lattice.</param>
    public T Coupling(Func<IReadOnlyList<int>, Complex> atPosition) =>
        _values.Coupling(new CouplingTable(Model.Extents, atPosition), _offset);

    /// <summary>η_ν(x) = (−1)^(x_0 + … + x_{ν−1}), of staggered fermions. The extents must be even.</summary>
    public T StaggeredPhase(int direction) =>
        Model.Extents.Any(extent => extent % 2 != 0) ? throw new ArgumentException("staggered phases need even extents")
        : Checked(direction) == 0 ? 1
        : _values.Coupling(
            new CouplingTable(Model.Extents, n => n.Sum() % 2 == 0 ? 1 : -1, Model.Extents.Select((_, nu) => nu < direction ? 2 : 1)),
            _offset);

    /// <summary>The Hermitian γ_ν: σ_z, σ_x and σ_y on up to three directions, and on four σ_z ⊗ 1 and σ_y ⊗ σ_k.</summary>
    public FermionBlock<T> Gamma(int direction) => GammaMatrices.AsBlock<T>(GammaMatrices.Along(Checked(direction), Model.Extents.Count));

    /// <summary>The Hermitian γ_5, which anticommutes with them: σ_y on up to two directions, and σ_x ⊗ 1 on four.</summary>
    public FermionBlock<T> Gamma5 => GammaMatrices.AsBlock<T>(GammaMatrices.Fifth(Model.Extents.Count));

    private Site<T> Step(int direction, int step) => new(Model, _values, _offset + Offset.Along(Checked(direction), step));

    private int Checked(int direction) => direction >= 0 && direction < Model.Extents.Count
        ? direction
        : throw new ArgumentException($"the lattice has no direction {direction}: they run from 0 to {Model.Extents.Count - 1}");
}
