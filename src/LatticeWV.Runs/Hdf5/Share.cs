using LatticeWV.Lattices;

namespace LatticeWV.Runs.Hdf5;

/// <summary>One worker's part of a file, a few time slices at once, so that writing and checking need no copy of its fields.</summary>
internal sealed class Share(FileHeader header, Decomposition decomposition, int worker)
{
    private const int ValuesAtOnce = 1 << 17;

    /// <summary>All workers have equally many.</summary>
    public IEnumerable<Box> Pieces()
    {
        Box box = decomposition.BoxOf(worker);
        int fewestSlices = decomposition.Extents[0] / decomposition.Grid[0];
        int pieces = (int)Math.Clamp(decomposition.BoxOf(0).Volume * header.Components / ValuesAtOnce, 1, fewestSlices);
        var cuts = new Decomposition(box.Size, [pieces, .. box.Size.Skip(1).Select(_ => 1)]);
        return from within in Enumerable.Range(0, pieces).Select(cuts.BoxOf)
               select new Box([box.Origin[0] + within.Origin[0], .. box.Origin[1..]], within.Size);
    }

    /// <summary>Room for each piece in turn, which the next may use again.</summary>
    public IEnumerable<Slab> Blanks()
    {
        Slab? slab = null;
        foreach (Box piece in Pieces())
        {
            yield return slab = slab?.Box.Volume == piece.Volume ? slab with { Box = piece } : Slab.Empty(header, piece);
        }
    }

    /// <summary>The same pieces with the worker's fields in them, one for each dataset.</summary>
    public IEnumerable<Slab> Of(IReadOnlyList<NamedField> fields)
    {
        foreach (Slab slab in Blanks())
        {
            foreach ((int index, NamedField field) in fields.Index())
            {
                slab.Take(index, field.Field);
            }

            yield return slab;
        }
    }
}
