using System.Text.RegularExpressions;
using LatticeWV.Lattices;
using LatticeWV.Models;
using MathNet.Numerics;

namespace LatticeWV.Derived;

/// <summary>A named function of means.</summary>
/// <param name="Arguments">The names of the observables and earlier quantities whose values the function takes.</param>
internal sealed record DerivedFormula(string Name, string Text, IReadOnlyList<string> Arguments, Func<Complex[], Complex> Function);

/// <summary>The formulas of a run's derived quantities. Each may use those before it.</summary>
/// <param name="constants">The model's parameters and its volume. An observable or a quantity of the same name hides one.</param>
internal sealed partial class Formulas(IReadOnlyList<Observable> observables, IReadOnlyDictionary<string, Complex> constants)
{
    public const string Volume = "volume";

    private const int Most = 1000, MostNamesShown = 20;

    private static readonly Dictionary<string, Complex> Numbers = new() { ["pi"] = Math.PI, ["i"] = Complex.ImaginaryOne };

    private static readonly Dictionary<string, Func<Complex, Complex>> Functions = new()
    {
        ["sqrt"] = Complex.Sqrt,
        ["exp"] = Complex.Exp,
        ["log"] = Complex.Log,
        ["sin"] = Complex.Sin,
        ["cos"] = Complex.Cos,
        ["tan"] = Complex.Tan,
        ["asin"] = Complex.Asin,
        ["acos"] = Complex.Acos,
        ["atan"] = Complex.Atan,
        ["sinh"] = Complex.Sinh,
        ["cosh"] = Complex.Cosh,
        ["tanh"] = Complex.Tanh,
        ["asinh"] = Trig.Asinh,
        ["acosh"] = Trig.Acosh,
        ["atanh"] = Trig.Atanh,
        ["re"] = z => z.Real,
        ["im"] = z => z.Imaginary,
        ["abs"] = z => z.Magnitude,
        ["arg"] = z => z.Phase,
        ["conj"] = Complex.Conjugate,
    };

    private readonly List<DerivedFormula> _all = [];

    public static Formulas None => new([], new Dictionary<string, Complex>());

    public IReadOnlyList<DerivedFormula> All => _all;

    /// <summary>For a caller who can put the parameters into the text.</summary>
    /// <exception cref="ArgumentException">One cannot be used.</exception>
    public static Formulas Of(IReadOnlyList<Observable> observables, IReadOnlyList<int> extents, IReadOnlyDictionary<string, string> texts)
    {
        var formulas = new Formulas(observables, new Dictionary<string, Complex> { [Volume] = Box.VolumeOf(extents) });
        foreach ((string name, string text) in texts)
        {
            _ = formulas.Add(name, text) is { } cause ? throw new ArgumentException($"The derived quantity {name}: {cause}") : 0;
        }

        return formulas;
    }

    /// <summary>Whether an observable or a quantity has this name.</summary>
    public bool Has(string name) => observables.Any(one => one.Name == name) || _all.Exists(one => one.Name == name);

    /// <summary>Returns why the name or the formula cannot be used, or null.</summary>
    public string? Add(string name, string text)
    {
        string? objection =
            !NameOfColumn().IsMatch(name) ? "needs a name of ASCII letters, digits and underscores that starts with a letter"
            : Has(name) || name == "average_phase" ? "has a name that the run uses already"
            : _all.Count == Most ? $"is one too many: a run can have {Most} derived quantities"
            : null;
        if (objection is not null)
        {
            return objection;
        }

        List<string> arguments = [];
        try
        {
            _all.Add(new DerivedFormula(name, text, arguments, Compile(FormulaSyntax.Read(text), text, arguments)));
            return null;
        }
        catch (FormulaException fault)
        {
            // The formulas that use this one are not at fault.
            _all.Add(new DerivedFormula(name, text, [], _ => Complex.NaN));
            return fault.Message;
        }
    }

    [GeneratedRegex(@"^[A-Za-z][A-Za-z0-9_]*\z")]
    private static partial Regex NameOfColumn();

    private Func<Complex[], Complex> Compile(Term term, string text, List<string> arguments)
    {
        switch (term)
        {
            case Term.Number(double number):
                return _ => number;
            case Term.Binary(var operation, var first, var second):
                (var left, var right) = (Compile(first, text, arguments), Compile(second, text, arguments));
                return values => operation(left(values), right(values));
            case Term.Call((string name, int at), var inner):
                Func<Complex, Complex> function = Functions.GetValueOrDefault(name)
                    ?? throw new FormulaException($"there is no function {name}, only {string.Join(", ", Functions.Keys)}", text, at);
                Func<Complex[], Complex> argument = Compile(inner, text, arguments);

                // Adding 0 turns −0 into 0, so that a negative number lies above the cut of sqrt and log.
                return values => function(argument(values) + Complex.Zero);
            default:
                return Resolve((Term.Name)term, text, arguments);
        }
    }

    private Func<Complex[], Complex> Resolve(Term.Name name, string text, List<string> arguments)
    {
        if (Has(name.Text))
        {
            arguments.AddRange(arguments.Contains(name.Text) ? [] : [name.Text]);
            int index = arguments.IndexOf(name.Text);
            return values => values[index];
        }

        if (constants.TryGetValue(name.Text, out Complex constant) || Numbers.TryGetValue(name.Text, out constant))
        {
            return _ => constant;
        }

        string[] known = [.. constants.Keys, .. _all.Select(one => one.Name), .. observables.Select(one => one.Name)];
        string list = string.Join(", ", known.Length > MostNamesShown ? [.. known[..MostNamesShown], "..."] : known);
        throw new FormulaException($"{name.Text} is unknown; up to here there are {list}", text, name.At);
    }
}
