using LatticeWV.Lattices;

namespace LatticeWV.Archives;

/// <summary>The means of Re tr/3 over plaquettes and links, by which a header shows that a reader has the order right.</summary>
internal sealed record LinkAverages(double Plaquette, double LinkTrace)
{
    private const int Directions = LinkCoding.Directions, Planes = Directions * (Directions - 1) / 2;

    /// <exception cref="InvalidDataException">These are not SU(3) links in four dimensions.</exception>
    public static LinkAverages Of(FieldSource links)
    {
        if (links.Components != LinkCoding.Shape.Components || links.Extents.Length != Directions)
        {
            throw new InvalidDataException(
                $"holds a field of shape {links.ShapeText}, not the [36, t, x, y, z] of SU(3) links in four dimensions");
        }

        links.Vet(LinkCoding.Shape);
        Box[] slices = [.. links.Slices];
        (double plaquettes, double traces) = (0, 0);
        Complex[] next = links.Read(slices[0]);
        foreach (Box slice in slices.Reverse())
        {
            Complex[] here = links.Read(slice);
            (double ofPlaquettes, double ofLinks) = Sums(slice, here, next);
            (plaquettes, traces, next) = (plaquettes + ofPlaquettes, traces + ofLinks, here);
        }

        double count = ColourMatrix.Order * Box.VolumeOf(links.Extents);
        return new LinkAverages(plaquettes / (Planes * count), traces / (Directions * count));
    }

    private static (double Plaquettes, double Traces) Sums(Box slice, Complex[] here, Complex[] next)
    {
        int sites = (int)slice.Volume;
        (double plaquettes, double traces) = (0, 0);
        for (int site = 0; site < sites; site++)
        {
            for (int mu = 0; mu < Directions; mu++)
            {
                traces += Link(here, mu, site).Trace.Real;
                for (int nu = 0; nu < mu; nu++)
                {
                    ColourMatrix one = Link(here, mu, site) * Ahead(mu, nu, site), other = Link(here, nu, site) * Ahead(nu, mu, site);
                    plaquettes += (one * other.Adjoint).Trace.Real;
                }
            }
        }

        return (plaquettes, traces);

        ColourMatrix Link(Complex[] values, int link, int site) =>
            ColourMatrix.At(values, LinkCoding.Shape.FirstElement(link) * sites + site, stride: sites);

        ColourMatrix Ahead(int step, int link, int site)
        {
            int from = slice.Coordinate(site, step), to = (from + 1) % slice.Size[step];
            return Link(step == 0 ? next : here, link, site + (to - from) * slice.Stride(step));
        }
    }
}
