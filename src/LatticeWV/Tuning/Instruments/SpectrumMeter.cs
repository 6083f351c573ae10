using LatticeWV.Lattices;

namespace LatticeWV.Tuning.Instruments;

/// <summary>
/// What the Hessian does to plane waves η of a few momenta: the part of |Hη|²/|η|² that stays at the momentum, which is the mean
/// Hessian's, and the part that the fluctuations scatter elsewhere.
/// </summary>
internal sealed class SpectrumMeter : Instrument
{
    public static Reading Kept { get; } = new("hessian_kept");

    public static Reading Scattered { get; } = new("hessian_scattered");

    /// <summary>The zero mode; the highest along each direction in turn; then lower ones along each, and along the diagonal.</summary>
    public static double[][] Momenta(IReadOnlyList<int> extents)
    {
        double Nearest(int direction, double k) => Math.Tau * Math.Floor(k * extents[direction] / Math.Tau + 0.49) / extents[direction];
        double[] Along(int axis, double k) => [.. extents.Select((_, direction) => direction == axis ? Nearest(direction, k) : 0)];
        double[] Diagonal(double k) => [.. extents.Select((_, direction) => Nearest(direction, k))];
        IEnumerable<double[]> OnAxes(double k) => extents.Select((_, axis) => Along(axis, k));
        return [Diagonal(0), .. OnAxes(Math.PI), .. OnAxes(Math.PI / 2), .. OnAxes(Math.PI / 4), Diagonal(Math.PI / 2), Diagonal(Math.PI)];
    }

    public override void Read(Sighting sighting, Tally tally)
    {
        if (sighting.Traced is not { } frame)
        {
            return;
        }

        Lattice lattice = sighting.Sampler.Lattice;
        using Field wave = lattice.Borrow(), image = lattice.Borrow();
        foreach ((int mode, double[] k) in Momenta(lattice.Extents).Index())
        {
            Complex[] phases = Phases(lattice, k);
            int component = (int)((sighting.Chain.Updates + mode) % lattice.Components);
            wave.Clear();
            foreach ((int site, Complex phase) in phases.Index())
            {
                wave[component, site] = phase;
            }

            frame.Action.ConjugateHessianTimes(frame.Here.Z, wave, image);
            double kept = SquareAtMomentum(image, phases) / lattice.Volume;
            tally.Add(Kept[mode], kept);
            tally.Add(Scattered[mode], Math.Max(0, image.Dot(image) / lattice.Volume - kept));
        }
    }

    // exp(i k·n) on this worker's sites, in their row-major order.
    private static Complex[] Phases(Lattice lattice, double[] k)
    {
        Complex[] phases = [1];
        for (int direction = 0; direction < k.Length; direction++)
        {
            IEnumerable<int> positions = Enumerable.Range(lattice.Box.Origin[direction], lattice.Box.Size[direction]);
            Complex[] line = [.. positions.Select(n => Complex.FromPolarCoordinates(1, k[direction] * n))];
            phases = [.. phases.SelectMany(_ => line, Complex.Multiply)];
        }

        return phases;
    }

    // The image is conjugated, so its part at the wave's momentum is found without another conjugate.
    private static double SquareAtMomentum(Field image, Complex[] phases)
    {
        var amplitudes = new Complex[image.Lattice.Components];
        for (int component = 0; component < amplitudes.Length; component++)
        {
            for (int site = 0; site < phases.Length; site++)
            {
                amplitudes[component] += phases[site] * image[component, site];
            }
        }

        image.Lattice.Communicator.Sum(amplitudes);
        return amplitudes.Sum(amplitude => Math.Pow(amplitude.Magnitude, 2)) / image.Lattice.Volume;
    }
}
