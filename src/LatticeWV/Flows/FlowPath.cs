using LatticeWV.Geometries;
using LatticeWV.Lattices;

namespace LatticeWV.Flows;

/// <summary>
/// The steps of one flow, kept so that vectors can follow through the very same stages: E is then the exact Jacobian of
/// the discrete map. Every step keeps its start. As many as fit in the cache keep their inner stages too, and the rest
/// compute them again, to the same bits. Collective.
/// </summary>
internal sealed class FlowPath
{
    public const int InnerStages = DormandPrince.Stages - 1;

    private readonly Lattice _lattice;
    private readonly Field[] _ends;
    private readonly Field[][] _inner;
    private readonly (double Size, StageValues Values)[] _steps;
    private readonly int _cachedSteps;
    private readonly Field? _strayedEnd;
    private Field? _start, _end;
    private int _count;

    public FlowPath(Flow flow, Workspace workspace, double cacheMegabytes)
    {
        (Flow, _lattice) = (flow, workspace.Lattice);
        // Replaying exchanges halos, so every worker must replay the same steps.
        double fieldBytes = _lattice.Communicator.Max(_lattice.FieldBytes);
        _cachedSteps = CachedSteps(flow.MaxSteps, fieldBytes, cacheMegabytes);
        _steps = new (double, StageValues)[flow.MaxSteps];
        Field[] Take(int count) => [.. Enumerable.Range(0, count).Select(_ => workspace.Take())];
        _ends = Take(flow.MaxSteps == flow.Steps ? flow.Steps - 1 : flow.MaxSteps);
        _inner = [.. Enumerable.Range(0, Math.Min(_cachedSteps + 1, flow.MaxSteps)).Select(_ => Take(InnerStages))];
        _strayedEnd = Geometry.IsCurved ? workspace.Take() : null;
    }

    public Flow Flow { get; }

    public Lattice Lattice => _lattice;

    public Geometry Geometry => Flow.Field.Geometry;

    /// <summary>z, once the path has been traced.</summary>
    public Field End => _end ?? throw new InvalidOperationException("The path has not been traced.");

    public double Time { get; private set; }

    /// <summary>The steps that the last flow took.</summary>
    public int Steps => _count;

    /// <summary>The steps that have inner stages of their own. The others share one set.</summary>
    public static int CachedSteps(int steps, double fieldBytes, double cacheMegabytes) =>
        (int)Math.Min(steps, cacheMegabytes * 1e6 / (InnerStages * fieldBytes));

    /// <summary>Flows x to z and keeps the way. Both fields must stay unchanged while the path is in use.</summary>
    public bool Trace(Field x, double t, Field z)
    {
        (Time, _count, _start, _end) = (t, 0, x, z);
        return Flow.Run(x, t, z, this);
    }

    /// <summary>v = E v₀ for real coordinates v₀. They may be one field.</summary>
    public void Push(Field v0, Field v)
    {
        using Field y1 = _lattice.Borrow(), y2 = _lattice.Borrow(), y3 = _lattice.Borrow();
        using Field y4 = _lattice.Borrow(), y5 = _lattice.Borrow();
        StageValues y = default;
        (y[0], y[1], y[2], y[3], y[4], y[5], y[6]) = (v0, y1, y2, y3, y4, y5, v);
        if (_count == 0 || Geometry.IsCurved)
        {
            v.Set(v0);
            Enter(v);
            y[0] = v;
        }

        for (int step = 0; step < _count; step++, y[0] = v)
        {
            ref readonly (double Size, StageValues Values) z = ref Revisit(step);
            Flow.Stepper.Carry(z.Size, z.Values, y);
        }

        Leave(v);
    }

    /// <summary>What comes before the steps of <see cref="Push"/>: coordinates become a vector at x.</summary>
    public void Enter(Field v) => Geometry.ToVector(_start!, v);

    /// <summary>What comes after them.</summary>
    public void Leave(Field v)
    {
        if (_count > 0 && _strayedEnd is not null)
        {
            Geometry.RetractVector(_strayedEnd, v);
        }
    }

    /// <summary>A step with its inner stages in place, until the next is revisited.</summary>
    public ref readonly (double Size, StageValues Values) Revisit(int step)
    {
        if (step >= _cachedSteps && _count > _cachedSteps + 1)
        {
            Flow.Stepper.Replay(_steps[step].Size, _steps[step].Values);
        }

        return ref _steps[step];
    }

    /// <summary>About z at a fraction of the flow time, by linear interpolation within a step. The time is not 0.</summary>
    public void Interpolate(double fraction, Field z)
    {
        double left = fraction * Time;
        int step = 0;
        for (; step < _count - 1 && left / _steps[step].Size > 1; step++)
        {
            left -= _steps[step].Size;
        }

        double part = left / _steps[step].Size;
        z.SetSum([1 - part, part], [_steps[step].Values[0], _steps[step].Values[DormandPrince.Stages]]);
    }

    /// <summary>For <see cref="Flow.Run"/>: the fields that a step is to write. The last step brings its own end.</summary>
    public void Provide(int step, ref StageValues y, Field? end)
    {
        _inner[Math.Min(step, _cachedSteps)].CopyTo(y[1..]);
        y[DormandPrince.Stages] = end ?? _ends[step];
    }

    /// <summary>For <see cref="Flow.Run"/>: a step has been taken.</summary>
    public void Record(double size, in StageValues y) => _steps[_count++] = (size, y);

    /// <summary>For <see cref="Flow.Run"/>: where the last step ended, before the geometry retracts it.</summary>
    public void RecordEnd(Field z) => _strayedEnd?.Set(z);
}
