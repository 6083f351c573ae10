using LatticeWV.Flows;
using LatticeWV.Geometries;
using LatticeWV.Lattices;
using LatticeWV.Methods.Pullback.RealTime;
using LatticeWV.Models;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// The map x → z(x) from the real surface to the flowed one, with its derivative E and the transpose of that. Collective.
/// </summary>
/// <remarks>
/// The flow alone stretches x so unevenly that HMC in x gets stuck. So the flow of Re S first runs backwards within the real
/// surface, which changes nothing but the parametrisation, and leaves E close to 1. Cauchy's theorem holds for any smooth map,
/// so the steps need no accuracy: each is Ralston's, y′ = y + h (f(y) + 3 f(Y))/4 with Y = y + 2h f(y)/3. Links stray
/// a little from their group on the way. Only the end needs to have det U = 1, and is retracted.
/// </remarks>
internal sealed class PullbackMap
{
    // In stage values: Y = y + (2/3) h f(y), and y′ = (5/8) y + (3/8) Y + (3/4) h f(Y).
    private const double FirstSlope = 2.0 / 3, SecondSlope = 3.0 / 4, OfStart = 5.0 / 8, OfMiddle = 3.0 / 8;

    private readonly FlowField _field;
    private readonly Stage _stage;
    private readonly Field[] _nodes, _middles;
    private readonly Field? _strayedEnd;
    private readonly Complex[]?[] _guides;
    private bool? _hasDampedHessian;

    public PullbackMap(FlowField field, FlowSchedule schedule, Workspace workspace)
    {
        (_field, Schedule, _stage) = (field, schedule, new Stage(field.Lattice));
        _nodes = [.. Enumerable.Range(0, schedule.Steps + 1).Select(_ => workspace.Take())];
        _middles = [.. Enumerable.Range(0, schedule.Steps).Select(_ => workspace.Take())];
        _strayedEnd = Geometry.IsCurved ? workspace.Take() : null;
        _guides = [.. Enumerable.Range(0, schedule.Steps).Select(step => schedule.Guide.At(schedule.PartAt(step), field.Action.TermCount))];
    }

    public FlowSchedule Schedule { get; }

    /// <summary>If set, a real symmetric matrix that takes x to the start of the steps.</summary>
    public IFieldFilter? Whitening { get; init; }

    public FlowField Field => _field;

    public Lattice Lattice => _field.Lattice;

    public Geometry Geometry => _field.Geometry;

    /// <summary>The point before each step of the last trace, and its end.</summary>
    public IReadOnlyList<Field> Nodes => _nodes;

    public Field Z => _nodes[^1];

    private bool CanGoBackTogether =>
        !Geometry.IsCurved && Schedule.BackSteps > 0 && (_hasDampedHessian ??= _field.Action.Spectrum(_nodes[0]) is not null);

    /// <summary>The map along a field or, in real time, along the same with the metric of the <see cref="NearestGaussian"/>.</summary>
    public static PullbackMap For(Model model, FlowField field, FlowSchedule schedule, Workspace workspace)
    {
        if (!model.NeedsFlow)
        {
            return new PullbackMap(field, schedule, workspace);
        }

        var gaussian = NearestGaussian.Of(model);
        var evened = new FlowField(field.Action, field.Geometry) { Metric = new WaveFilter(field.Lattice, gaussian.Metric) };
        return new PullbackMap(evened, schedule, workspace) { Whitening = new WaveFilter(field.Lattice, gaussian.Whitening(schedule)) };
    }

    /// <summary>Maps x and keeps the way. A flow that blows up leaves NaN or infinities.</summary>
    public void Trace(Field x)
    {
        _nodes[0].Set(x);
        Whiten(_nodes[0]);
        for (int step = 0; step < Schedule.Steps; step++)
        {
            Advance(_field, step, StageKind.Gradient, _nodes[step], _middles[step], _nodes[step + 1]);
        }

        _strayedEnd?.Set(Z);
        Geometry.Retract(Z);
    }

    /// <summary>v = E v₀ for a real v₀, both as coordinates. They may be one field.</summary>
    /// <param name="isRough">Whether single precision will do.</param>
    public void Push(Field v0, Field v, bool isRough = false)
    {
        using Field middle = Lattice.Borrow();
        if (Geometry.IsCurved || Whitening is not null)
        {
            v.Set(v0);
            Whiten(v);
            Geometry.ToVector(_nodes[0], v);
            v0 = v;
        }

        for (int step = 0; step < Schedule.Steps; step++)
        {
            Advance(isRough ? _field.Rough : _field, step, StageKind.Hessian, step == 0 ? v0 : v, middle, v);
        }

        Geometry.RetractVector(_strayedEnd ?? Z, v);
        Geometry.ToCoordinates(Z, v);
    }

    /// <summary>result = E Re w + i E Im w, in single precision. They are different fields.</summary>
    public void PushComplex(Field w, Field result)
    {
        using Field imaginary = Lattice.Borrow(), middle = Lattice.Borrow();
        if (!CanGoBackTogether)
        {
            w.Split(result, imaginary);
            Push(result, result, isRough: true);
            Push(imaginary, imaginary, isRough: true);
        }
        else
        {
            // The way back is a real matrix made of Re H, which is the Hessian with its imaginary part damped away.
            _stage.Damping = 0;
            for (int step = 0; step < Schedule.BackSteps; step++)
            {
                Advance(_field.Rough, step, StageKind.DampedHessian, step == 0 ? w : result, middle, result);
            }

            result.Split(result, imaginary);
            for (int step = Schedule.BackSteps; step < Schedule.Steps; step++)
            {
                Advance(_field.Rough, step, StageKind.Hessian, result, middle, result);
                Advance(_field.Rough, step, StageKind.Hessian, imaginary, middle, imaginary);
            }
        }

        result.Add(Complex.ImaginaryOne, imaginary);
    }

    /// <summary>
    /// Back-propagation: takes the gradient p of a real function with respect to the end of a step to that with respect to its start.
    /// </summary>
    public void Pull(int step, Field p)
    {
        double h = Schedule.SizeOf(step);
        bool isReal = Schedule.IsBack(step);
        _stage.Guide = _guides[step];
        if (step == Schedule.Steps - 1)
        {
            Geometry.RetractCovector(_strayedEnd ?? Z, p);
        }

        if (isReal && !Geometry.IsCurved)
        {
            p.SetRealPart(p);
        }

        using Field ofMiddle = Lattice.Borrow(), ofStart = Lattice.Borrow();
        _field.RunTransposed(_stage.Set(ofMiddle, h * SecondSlope, StageKind.Hessian, p, _middles[step]).Plus(OfMiddle, p), isReal);
        _stage.Set(ofStart, h * FirstSlope, StageKind.Hessian, ofMiddle, _nodes[step]).Plus(1, ofMiddle).Plus(OfStart, p);
        _field.RunTransposed(_stage, isReal);
        p.Set(ofStart);
    }

    /// <summary>Applies the <see cref="Whitening"/>, which is its own transpose, to the real part of a field.</summary>
    public void Whiten(Field v)
    {
        if (Whitening is not null)
        {
            using Field before = Lattice.Borrow();
            before.Set(v);
            Whitening.Apply(before, v, 1, [], [], isReal: true);
        }
    }

    private void Advance(FlowField field, int step, StageKind kind, Field start, Field middle, Field end)
    {
        double h = Schedule.SizeOf(step);
        bool isReal = Schedule.IsBack(step) && kind != StageKind.DampedHessian;
        _stage.Guide = _guides[step];
        field.Run(_stage.Set(middle, h * FirstSlope, kind, start, _nodes[step]).Plus(1, start), isReal);
        field.Run(_stage.Set(end, h * SecondSlope, kind, middle, _middles[step]).Plus(OfStart, start).Plus(OfMiddle, middle), isReal);
    }
}
