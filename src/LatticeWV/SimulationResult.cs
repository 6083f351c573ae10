using LatticeWV.Analysis;
using LatticeWV.Models;
using LatticeWV.Sampling;

namespace LatticeWV;

/// <summary>The estimates of a <see cref="Simulation"/>, and what speaks against them.</summary>
public sealed class SimulationResult
{
    internal SimulationResult(Model model, SamplerWishes tuned, Summary summary)
    {
        ChosenParameters = model.FreeParameter is { } free ? new Dictionary<string, double> { [free.Name] = tuned.FreeValue.Tuned() } : [];
        (Method, FlowTime) = (tuned.Method, tuned.FlowTime ?? [0]);
        AveragePhase = new Expectation(summary.AveragePhase.Re, summary.AveragePhase.Im);
        var expectations = summary.Observables.Select(one => KeyValuePair.Create(one.Name, new Expectation(one.Re, one.Im)));
        Observables = new OrderedDictionary<string, Expectation>(expectations);
        Warnings = [.. summary.Warnings.Select(warning => warning.ToString())];
    }

    /// <summary>The method that was used.</summary>
    public Method Method { get; }

    /// <summary>The flow times that were used.</summary>
    public IReadOnlyList<double> FlowTime { get; }

    /// <summary>By name, the model's parameters that were left for warm-up to choose, such as the Hubbard model's alpha.</summary>
    public IReadOnlyDictionary<string, double> ChosenParameters { get; }

    /// <summary>⟨F⟩/⟨|F|⟩ of the weight F. If it is compatible with zero, the estimates mean nothing.</summary>
    public Expectation AveragePhase { get; }

    /// <summary>By name, in the model's order.</summary>
    public IReadOnlyDictionary<string, Expectation> Observables { get; }

    /// <summary>What the diagnostics found, the gravest first, with consequences and remedies. Read them before using a number.</summary>
    public IReadOnlyList<string> Warnings { get; }
}
