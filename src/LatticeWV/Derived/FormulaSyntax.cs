using System.Globalization;
using Superpower;
using Superpower.Display;
using Superpower.Model;
using Superpower.Parsers;
using Superpower.Tokenizers;

namespace LatticeWV.Derived;

/// <summary>A part of a formula.</summary>
internal abstract record Term
{
    public sealed record Number(double Value) : Term;

    /// <param name="At">Its place in the text, from 0.</param>
    public sealed record Name(string Text, int At) : Term;

    public sealed record Call(Name Function, Term Argument) : Term;

    public sealed record Binary(Func<Complex, Complex, Complex> Operation, Term Left, Term Right) : Term;
}

/// <summary>A formula cannot be used. The message shows it, and points at the place.</summary>
internal sealed class FormulaException(string cause, string formula, int at) : FormatException(
    $"{cause}\n    {string.Concat(formula.Select(c => char.IsControl(c) ? ' ' : c))}\n    {new string(' ', at)}^");

/// <summary>The grammar of formulas: numbers, names, + − * /, powers with ^ or **, brackets and functions of one argument.</summary>
internal static class FormulaSyntax
{
    // This also bounds the depth of the parser's recursion.
    private const int Longest = 1000, ShownOfTooLong = 60;

    // Up to this, a whole power is a product, which keeps a real number real.
    private const int HighestProduct = 64;

    private static readonly Tokenizer<Word> Words = new TokenizerBuilder<Word>()
        .Ignore(Span.WhiteSpace)
        .Match(Span.Regex(@"([0-9]+\.?[0-9]*|\.[0-9]+)([eE][+-]?[0-9]+)?"), Word.Number)
        .Match(Span.Regex("[A-Za-z_][A-Za-z0-9_]*"), Word.Name)
        .Match(Span.Regex(@"(\^|\*\*)"), Word.Power)
        .Match(Character.EqualTo('+'), Word.Plus)
        .Match(Character.EqualTo('-'), Word.Minus)
        .Match(Character.EqualTo('*'), Word.Times)
        .Match(Character.EqualTo('/'), Word.Over)
        .Match(Character.EqualTo('('), Word.Open)
        .Match(Character.EqualTo(')'), Word.Close)
        .Match(Character.AnyChar, Word.Character)
        .Build();

    private static readonly TokenListParser<Word, Term> Bracket =
        Parse.Ref(() => Sum!).Between(Token.EqualTo(Word.Open), Token.EqualTo(Word.Close));

    private static readonly TokenListParser<Word, Term> Number = Token.EqualTo(Word.Number)
        .Select(word => (Term)new Term.Number(double.Parse(word.ToStringValue(), CultureInfo.InvariantCulture)));

    private static readonly TokenListParser<Word, Term> NameOrCall = Token.EqualTo(Word.Name)
        .Select(word => new Term.Name(word.ToStringValue(), word.Position.Absolute))
        .Then(name => Bracket.Select(argument => (Term)new Term.Call(name, argument)).OptionalOrDefault(name));

    // −a^−b^c is −(a^(−(b^c))).
    private static readonly TokenListParser<Word, Term> Power = Number.Or(NameOrCall).Or(Bracket).Then(basis =>
        Token.EqualTo(Word.Power).IgnoreThen(Parse.Ref(() => Signed!)).Select(power => Join(Raise, basis, power)).OptionalOrDefault(basis));

    private static readonly TokenListParser<Word, Term> Signed = Parse.Ref(() => Sign!)
        .Then(sign => Parse.Ref(() => Signed!).Select(term => Join(sign, new Term.Number(0), term)))
        .Or(Power)
        .Named("a number, a name or `(`");

    private static readonly TokenListParser<Word, Func<Complex, Complex, Complex>> Sign =
        Operator(Word.Plus, Complex.Add).Or(Operator(Word.Minus, Complex.Subtract));

    private static readonly TokenListParser<Word, Term> Product =
        Parse.Chain(Operator(Word.Times, Complex.Multiply).Or(Operator(Word.Over, Complex.Divide)), Signed, Join);

    private static readonly TokenListParser<Word, Term> Sum = Parse.Chain(Sign, Product, Join);

    private enum Word
    {
        None,
        Number,
        Name,
        Character,
        [Token(Example = "^")] Power,
        [Token(Example = "+")] Plus,
        [Token(Example = "-")] Minus,
        [Token(Example = "*")] Times,
        [Token(Example = "/")] Over,
        [Token(Example = "(")] Open,
        [Token(Example = ")")] Close,
    }

    /// <exception cref="FormulaException">The text is no formula.</exception>
    public static Term Read(string text)
    {
        if (text.Length > Longest)
        {
            throw new FormulaException($"is longer than {Longest} characters; give its parts names", text[..ShownOfTooLong] + "...", at: 0);
        }

        TokenListParserResult<Word, Term> result = Sum.AtEnd().TryParse(Words.Tokenize(text));
        int at = result.ErrorPosition.HasValue ? result.ErrorPosition.Absolute : text.Length;
        return result.HasValue ? result.Value : throw new FormulaException(result.FormatErrorMessageFragment(), text, at);
    }

    private static TokenListParser<Word, Func<Complex, Complex, Complex>> Operator(Word word, Func<Complex, Complex, Complex> operation) =>
        Token.EqualTo(word).Value(operation);

    private static Term Join(Func<Complex, Complex, Complex> operation, Term left, Term right) => new Term.Binary(operation, left, right);

    private static Complex Raise(Complex basis, Complex power)
    {
        if (power.Imaginary != 0 || !double.IsInteger(power.Real) || Math.Abs(power.Real) > HighestProduct)
        {
            return Complex.Pow(basis, power);
        }

        Complex product = Enumerable.Repeat(basis, (int)Math.Abs(power.Real)).Aggregate(Complex.One, Complex.Multiply);
        return power.Real < 0 ? 1 / product : product;
    }
}
