using LatticeWV.Methods.Langevin.Quarks;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV.Methods.Langevin;

/// <param name="Stride">Of the coarse replica. The fine one makes twice the steps, of half the size.</param>
/// <param name="NoiseVectors">For each coarse step. With none, determinants are exact.</param>
internal sealed record LangevinSettings(Stride Stride, int NoiseVectors, bool HasVariates) : TunedSettings(Stride)
{
    // The two exponentials and the cooling of a step, in stencils for each stored number.
    private const double WorkOfGroup = 8;

    /// <summary>With the stride still to be tuned.</summary>
    public static LangevinSettings Of(Model model, SamplerWishes wishes) => new(
        new Stride(wishes.StepSize ?? 1, wishes.Steps ?? 1),
        QuarkCost.VectorsFor(model, wishes),
        wishes.ControlVariates ?? model.HasLongWaves);

    public override Transition Bind(Sampler sampler) => new LangevinTransition(sampler, this);

    public override SamplerWishes SpellOut(SamplerWishes given) => given with
    {
        Method = Method.Langevin,
        StepSize = Stride.Size,
        Steps = Stride.Steps,
        NoiseVectors = NoiseVectors,
        ControlVariates = HasVariates,
    };

    /// <summary>Solves are counted apart, in this unit.</summary>
    public override double WorkOfSweep(Model model)
    {
        double gradient = NoiseVectors > 0 ? ((LocalModel)model).Kernels.GradientCost : model.GradientCost;
        return WorkEstimate.OfSweep(model) / model.SweepCost * (gradient + (model.HasGroupLinks ? WorkOfGroup : 0));
    }

    public override double SweepsOfMeasurement(Model model) =>
        RowMeter.Gradients * (1 + NoiseVectors * QuarkCost.OfUsualSolve(model) / WorkOfSweep(model));

    /// <summary>A forecast of a row's counted work.</summary>
    public double WorkOfRow(Model model)
    {
        double solves = QuarkCost.SolvesOfStep * NoiseVectors * QuarkCost.OfUsualSolve(model);
        double step = 3 * WorkOfSweep(model) + WorkEstimate.OfStep(model) + solves;
        return Stride.Steps * step + SweepsOfMeasurement(model) * WorkOfSweep(model) + WorkEstimate.BesideSweeps(model);
    }
}
