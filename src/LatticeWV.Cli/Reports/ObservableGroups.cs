using System.Globalization;
using System.Text.RegularExpressions;
using LatticeWV.Analysis;

namespace LatticeWV.Cli.Reports;

/// <summary>The real or the imaginary part of an observable.</summary>
/// <param name="Index">Of the observable, in the model's order.</param>
internal sealed record Part(int Index, ObservableEstimate Whole, bool IsImaginary)
{
    public string Name => $"{(IsImaginary ? "Im" : "Re")} {Whole.Name}";

    public Estimate Estimate => IsImaginary ? Whole.Im : Whole.Re;

    public double Of(Complex value) => IsImaginary ? value.Imaginary : value.Real;

    public T Of<T>(T re, T im) => IsImaginary ? im : re;
}

/// <summary>Observables named STEM_0, STEM_1 and so on, such as a correlator at each separation.</summary>
internal sealed record Family(string Stem, IReadOnlyList<(int Number, ObservableEstimate Estimate)> Members);

/// <summary>A model's observables, arranged so that a page shows what matters first however many there are.</summary>
internal sealed partial class ObservableGroups
{
    /// <summary>More curves than the palette has colours could not be told apart.</summary>
    public const int MostInFront = 6;

    private const int FewestInFamily = 3, SlowestInFront = 2, MostFolded = 100;

    public ObservableGroups(Summary summary)
    {
        Families =
        [
            .. from estimate in summary.Observables
               let match = Numbered().Match(estimate.Name)
               where match.Success
               let number = int.Parse(match.Groups["number"].Value, CultureInfo.InvariantCulture)
               orderby number
               group (number, estimate) by match.Groups["stem"].Value into family
               where family.Count() >= FewestInFamily || family.First().estimate.Observable.Separation is not null
               select new Family(family.Key, [.. family]),
        ];
        HashSet<string> inFamily = [.. Families.SelectMany(family => family.Members).Select(member => member.Estimate.Name)];
        Singles = [.. summary.Observables.Where(one => !inFamily.Contains(one.Name))];

        var scalars = summary.Observables.Index().Where(one => one.Item.Observable.Separation is null).ToArray();
        var singles = scalars.Where(one => !inFamily.Contains(one.Item.Name)).ToArray();
        var first = singles.Take(MostInFront - SlowestInFront).ToArray();
        var slowest = (singles.Length > 0 ? singles : scalars).Except(first).OrderByDescending(one => one.Item.Re.TauInt);
        var front = first.Concat(slowest.Take(SlowestInFront)).OrderBy(one => one.Index).ToArray();
        InFront = [.. front.SelectMany(PartsOf)];
        Folded = [.. singles.Except(front).Take(MostFolded).SelectMany(PartsOf)];
    }

    public IReadOnlyList<Family> Families { get; }

    /// <summary>Those of no family.</summary>
    public IReadOnlyList<ObservableEstimate> Singles { get; }

    /// <summary>Of the first observables and of the slowest.</summary>
    public IReadOnlyList<Part> InFront { get; }

    /// <summary>Of the other singles, whose plots the reader can unfold.</summary>
    public IReadOnlyList<Part> Folded { get; }

    private static IEnumerable<Part> PartsOf((int Index, ObservableEstimate Item) observable) =>
        from isImaginary in (bool[])[false, true]
        where !(isImaginary && observable.Item.Observable.IsReal)
        select new Part(observable.Index, observable.Item, isImaginary);

    [GeneratedRegex("^(?<stem>.+)_(?<number>[0-9]{1,9})$")]
    private static partial Regex Numbered();
}
