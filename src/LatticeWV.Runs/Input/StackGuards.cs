using Microsoft.CodeAnalysis;
using Microsoft.CodeAnalysis.CSharp;
using Microsoft.CodeAnalysis.CSharp.Syntax;
using Microsoft.CodeAnalysis.Text;

namespace LatticeWV.Runs.Input;

/// <summary>
/// An overflow of the stack ends a .NET process with no message of ours. So a user's code is compiled with two changes, which keep
/// its lines in place: what may call itself first checks for room, and a large stackalloc takes its memory from the heap.
/// </summary>
internal static class StackGuards
{
    private const string Services = "global::System.Runtime.CompilerServices";
    private const string Check = $"{Services}.RuntimeHelpers.EnsureSufficientExecutionStack();";

    // The stack has 8 MB on Linux, and as little as 1 MB elsewhere.
    private const int MostBytesOnStack = 1 << 18;

    /// <summary>Null if the file needs none.</summary>
    public static SyntaxTree? AddTo(SyntaxTree file)
    {
        SyntaxNode[] nodes = [.. file.GetRoot().DescendantNodes()];
        ILookup<string?, SyntaxNode> functions = nodes.Where(node => NameOf(node) is not null).ToLookup(NameOf);
        var mentions =
            functions.ToDictionary(group => group.Key!, group => group.SelectMany(Mentions).Where(functions.Contains).ToHashSet());
        TextChange[] changes =
        [
            .. mentions.Keys.Where(name => MayCallItself(name, mentions)).SelectMany(name => functions[name]).SelectMany(CheckOnEntry),
            .. nodes.OfType<StackAllocArrayCreationExpressionSyntax>().SelectMany(OnHeapIfLarge),
        ];
        return changes.Length == 0 ? null : file.WithChangedText(file.GetText().WithChanges(changes.OrderBy(change => change.Span.Start)));
    }

    // Going by names alone finds too many, which does no harm.
    private static bool MayCallItself(string name, Dictionary<string, HashSet<string>> mentions)
    {
        HashSet<string> reached = [];
        var waiting = new Stack<string>(mentions[name]);
        while (waiting.TryPop(out string? next))
        {
            foreach (string further in reached.Add(next) ? mentions[next] : [])
            {
                waiting.Push(further);
            }
        }

        return reached.Contains(name);
    }

    private static string? NameOf(SyntaxNode node) => node switch
    {
        MethodDeclarationSyntax method => method.Identifier.ValueText,
        LocalFunctionStatementSyntax local => local.Identifier.ValueText,
        ConstructorDeclarationSyntax constructor => constructor.Identifier.ValueText,
        PropertyDeclarationSyntax property => property.Identifier.ValueText,
        _ => null,
    };

    private static IEnumerable<string> Mentions(SyntaxNode function) =>
        function.DescendantNodes().OfType<SimpleNameSyntax>().Select(name => name.Identifier.ValueText);

    private static IEnumerable<TextChange> CheckOnEntry(SyntaxNode function) => function switch
    {
        PropertyDeclarationSyntax { AccessorList.Accessors: var accessors } => accessors.SelectMany(CheckOnEntry),
        _ when function.ChildNodes().OfType<BlockSyntax>().FirstOrDefault() is { } body => [new(body.OpenBraceToken.Span, $"{{ {Check}")],
        _ when function.ChildNodes().OfType<ArrowExpressionClauseSyntax>().FirstOrDefault() is { } arrow => AsBlock(function, arrow),
        _ => [],
    };

    private static TextChange[] AsBlock(SyntaxNode function, ArrowExpressionClauseSyntax arrow)
    {
        TypeSyntax? type = (function as MethodDeclarationSyntax)?.ReturnType ?? (function as LocalFunctionStatementSyntax)?.ReturnType;
        bool isProperty = function is PropertyDeclarationSyntax;
        bool hasValue = isProperty || function.IsKind(SyntaxKind.GetAccessorDeclaration) || type?.ToString() is not (null or "void");
        string start = $"{{ {Check} {(hasValue && arrow.Expression is not ThrowExpressionSyntax ? "return " : "")}";
        return
        [
            new(arrow.ArrowToken.Span, isProperty ? $"{{ get {start}" : start),
            new(function.GetLastToken().Span, isProperty ? "; } }" : "; }"),
        ];
    }

    private static TextChange[] OnHeapIfLarge(StackAllocArrayCreationExpressionSyntax allocation)
    {
        bool isPointer = allocation.Parent?.Parent?.Parent is VariableDeclarationSyntax { Type: PointerTypeSyntax or { IsVar: true } };
        if (isPointer || allocation is not { Initializer: null, Type: ArrayTypeSyntax { RankSpecifiers: [var brackets] } array })
        {
            return [];
        }

        string type = array.ElementType.ToString(), count = $"__count{allocation.SpanStart}";
        string fits = $"{count} <= {MostBytesOnStack} / {Services}.Unsafe.SizeOf<{type}>()";
        return
        [
            new(TextSpan.FromBounds(allocation.SpanStart, brackets.OpenBracketToken.Span.End), "(("),
            new(brackets.CloseBracketToken.Span, $") is var {count} && {fits} ? stackalloc {type}[{count}] : new {type}[{count}])"),
        ];
    }
}
