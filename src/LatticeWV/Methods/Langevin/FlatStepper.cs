using System.Runtime.CompilerServices;
using LatticeWV.Lattices;
using LatticeWV.Models;
using LatticeWV.Models.Local.Compiled;

namespace LatticeWV.Methods.Langevin;

/// <summary>
/// The same steps for flat variables, as z′ = z + εK(z) + a(ξ + ξ′), in one pass over the memory: each strip of the gradient is
/// turned into the next point while it is still in the cache.
/// </summary>
internal sealed unsafe class FlatStepper : Stepper, IStencilKernel<Stage>
{
    // With the point, its neighbours and the noise, a strip of this size fits the first cache.
    private const int StripBytes = 4096;

    private readonly PinnedMemory _memory = new();
    private readonly Vector<double>* _noise, _nextNoise;
    private readonly Stage _gradient;
    private readonly int _components, _strip;
    private IStencilKernel<Stage>? _kernel;
    private double _step;
    private int _next, _steps;

    public FlatStepper(LatticeAction action, ComplexSpace space)
        : base(action, space)
    {
        Lattice lattice = action.Lattice;
        (_gradient, _components) = (new Stage(lattice), lattice.Components);
        _strip = Math.Max(1, StripBytes / (lattice.Layout.BlockLength * sizeof(double)));
        _noise = _memory.Allocate<Vector<double>>(lattice.Layout.Blocks * _components);
        _nextNoise = _memory.Allocate<Vector<double>>(_strip * _components);
    }

    private SiteLayout Layout => Action.Lattice.Layout;

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    void IStencilKernel<Stage>.Sweep(Stage stage, int start, int end)
    {
        for (int first = start; first < end; first += _strip)
        {
            int last = Math.Min(first + _strip, end);
            _kernel?.Sweep(stage, first, last);
            if (_next < _steps)
            {
                Noise.Fill(_next, HalfWidth(_step), first, last, _nextNoise);
            }
            else
            {
                new Span<Vector<double>>(_nextNoise, (last - first) * _components).Clear();
            }

            nint offset = (nint)first * _components, count = (last - first) * _components;
            Advance((ComplexLanes*)stage.Input.DataToRead + offset, (ComplexLanes*)stage.Output.Data + offset, _noise + offset, count);
        }
    }

    protected override void Integrate(Field x, Field z, double step, int steps)
    {
        using Field other = x.Lattice.Borrow();

        // The two fields take turns, such that the last step writes z.
        (Field from, Field to) = steps % 2 == 0 ? (z, other) : (other, z);
        (_step, _steps) = (step, steps);
        Begin(x, from);
        for (_next = 1; _next <= steps; _next++, (from, to) = (to, from))
        {
            if (_next == steps)
            {
                Watch.BeginLastStep();
            }

            _gradient.Set(to, 1, StageKind.Gradient, from, from);

            // What a kernel leaves in empty lanes must be cleared before it counts as a drift.
            _kernel = Layout.PartialBlocks is [] ? Action.StencilOf(_gradient) : null;
            if (_kernel is not null)
            {
                Action.RunThrough(this, _gradient);
                continue;
            }

            Action.Run([_gradient]);
            ((IStencilKernel<Stage>)this).Sweep(_gradient, 0, Layout.Blocks);
            to.ClearEmptyLanes();
        }
    }

    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Begin(Field x, Field z)
    {
        ComplexLanes* from = (ComplexLanes*)x.DataToRead, to = (ComplexLanes*)z.Data;
        for (int first = 0; first < Layout.Blocks; first += _strip)
        {
            int last = Math.Min(first + _strip, Layout.Blocks);
            Noise.Fill(step: 0, HalfWidth(_step), first, last, _noise + (nint)first * _components);
            for (nint i = (nint)first * _components; i < (nint)last * _components; i++)
            {
                to[i] = new ComplexLanes(from[i].Re + _noise[i], from[i].Im);
            }
        }

        z.ClearEmptyLanes();
    }

    // Replaces conj ∂S by the next point. The inner loop has no call, so that it keeps its registers.
    [MethodImpl(MethodImplOptions.AggressiveOptimization)]
    private void Advance(ComplexLanes* z, ComplexLanes* result, Vector<double>* noise, nint count)
    {
        for (nint i = 0, tamed = -1; i < count; tamed = i)
        {
            Vector<double> step = new(_step), harmless = Watch.Harmless;
            for (Vector<double>* next = _nextNoise; i < count; i++)
            {
                ComplexLanes slope = result[i];
                if (!Vector.LessThanOrEqualAll(slope.SquareModulus, harmless) && i != tamed)
                {
                    break;
                }

                Vector<double> fresh = next[i];
                Vector<double> kicked = z[i].Re + (noise[i] + fresh);
                result[i] = new(Simd.SubtractProduct(kicked, step, slope.Re), Simd.AddProduct(z[i].Im, step, slope.Im));
                noise[i] = fresh;
            }

            if (i < count)
            {
                Watch.Tame(result + i);
            }
        }
    }
}
