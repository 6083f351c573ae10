using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Operations;

namespace LatticeWV.Runs.Input;

/// <summary>Arithmetic on whole numbers that compiles, but does not mean what it would on paper: 1 / 2 is 0, and 3 ^ 2 is 1.</summary>
internal static class IntegerTraps
{
    private const int MostShown = 10, LongestQuoted = 40;

    /// <summary>A warning for each, with its place.</summary>
    public static string[] In(SemanticModel file) =>
    [
        .. file.SyntaxTree.GetRoot().DescendantNodes().OfType<BinaryExpressionSyntax>()
            .Where(syntax => syntax.Kind() is SyntaxKind.DivideExpression or SyntaxKind.ExclusiveOrExpression)
            .Select(syntax => file.GetOperation(syntax))
            .OfType<IBinaryOperation>()
            .Where(IsTrap)
            .Take(MostShown)
            .Select(Explain),
    ];

    private static bool IsTrap(IBinaryOperation operation)
    {
        if (!IsWhole(operation.Type))
        {
            return false;
        }

        bool divides = operation.OperatorKind == BinaryOperatorKind.Divide;
        bool isExact = divides && Constant(operation.LeftOperand) % Constant(operation.RightOperand) == 0;
        bool isFraction = divides && operation is { LeftOperand: ILiteralOperation, RightOperand: ILiteralOperation };
        return !isExact && (isFraction || BecomesFractional(operation));
    }

    // Through further arithmetic on whole numbers, up to a conversion that nobody wrote.
    private static bool BecomesFractional(IOperation whole) => whole.Parent switch
    {
        IConversionOperation { Type: var type } conversion when IsWhole(type) => conversion.IsImplicit && BecomesFractional(conversion),
        IConversionOperation { Type: var type } conversion => conversion.OperatorMethod is not null
            || type?.SpecialType is SpecialType.System_Double or SpecialType.System_Single,
        IUnaryOperation or IConditionalOperation => BecomesFractional(whole.Parent),
        IBinaryOperation { OperatorKind: BinaryOperatorKind.Add or BinaryOperatorKind.Subtract or BinaryOperatorKind.Multiply } =>
            BecomesFractional(whole.Parent),
        _ => false,
    };

    private static string Explain(IBinaryOperation operation)
    {
        FileLinePositionSpan place = operation.Syntax.GetLocation().GetLineSpan();
        string text = operation.Syntax.NormalizeWhitespace().ToString().ReplaceLineEndings(" ");
        string quoted = text.Length <= LongestQuoted ? text : $"{text[..LongestQuoted]}…";
        string cause = operation.OperatorKind == BinaryOperatorKind.Divide
            ? $"is a division of whole numbers, which C# rounds to {Constant(operation)?.ToString() ?? "a whole number"}. "
                + "For a fraction, give one of them a decimal point, as in 1.0 / 2. If you mean to round, write (int)(a / b)."
            : "is an exclusive or of bits, not a power. For a power, write Math.Pow(a, b). If you mean the bits, write (int)(a ^ b).";
        return $"{place.Path}:{place.StartLinePosition.Line + 1}:{place.StartLinePosition.Character + 1}: {quoted} {cause}";
    }

    private static bool IsWhole(ITypeSymbol? type) => type?.SpecialType is >= SpecialType.System_SByte and <= SpecialType.System_UInt64;

    private static decimal? Constant(IOperation operation) =>
        operation.ConstantValue is { HasValue: true, Value: IConvertible value } ? value.ToDecimal(null) : null;
}
