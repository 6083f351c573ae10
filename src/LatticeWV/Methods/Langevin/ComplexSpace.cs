using System.Runtime.CompilerServices;
using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// C^N, in which the process wanders. Drifts and moves are complex coordinates, laid out as <see cref="Geometry"/> has them.
/// Collective.
/// </summary>
internal class ComplexSpace(Geometry geometry)
{
    public Geometry Geometry => geometry;

    public Lattice Lattice => geometry.Lattice;

    public int Coordinates => geometry.Coordinates;

    /// <summary>The real degrees of freedom of the whole Lattice.</summary>
    public double Dimension => (double)Coordinates * Lattice.Volume;

    /// <summary>Replaces conj ∂S(z) by the drift that a step of this size needs.</summary>
    public virtual void ToDrift(Field z, Field slope, double step)
    {
        slope.Conjugate();
        slope.Set(-1, slope);
    }

    public virtual void Move(Field z, Field move) => z.Add(1, move);

    /// <summary>Moves z towards the real surface, along directions on which nothing depends.</summary>
    public virtual void Cool(Field z)
    {
    }

    /// <summary>Takes out the rounding errors that lead out of the space. False if z is beyond that.</summary>
    public virtual bool Retract(Field z) => true;

    /// <summary>How far z is from the real surface: the mean of (Im z)², or the unitarity norm of links.</summary>
    public virtual double Height(Field z) => Lattice.Communicator.Sum(SquareOfImaginaryPart(z, Lattice.Components)) / Lattice.Variables;

    /// <summary>Σ (Im z)² over the first components, on this worker.</summary>
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    protected unsafe double SquareOfImaginaryPart(Field z, int components)
    {
        Vector<double> sum = default;
        var site = (ComplexLanes*)z.DataToRead;
        for (int block = 0, blocks = Lattice.Layout.Blocks, stride = Lattice.Components; block < blocks; block++, site += stride)
        {
            for (int component = 0; component < components; component++)
            {
                sum = Simd.AddProduct(sum, site[component].Im, site[component].Im);
            }
        }

        return Vector.Sum(sum);
    }
}
