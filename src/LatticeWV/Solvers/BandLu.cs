namespace LatticeWV.Solvers;

/// <summary>
/// ln det F of a band matrix, its derivative W = (F⁻¹)ᵀ within the band, and the change of that. All cost O(order × band²).
/// </summary>
/// <remarks>
/// Each step swaps the largest pivots of a panel of columns to the top, wherever in the band they are, which keeps it stable.
/// It then splits the front of the matrix into blocks, and eliminates the first:
///     X = F₁₁⁻¹F₁₂,   Y = F₂₁F₁₁⁻¹,   F₂₂ → F₂₂ − Y F₁₂,   ln det F = Σ ln det F₁₁.
/// Going back through the steps gives W from the last corner outwards (Takahashi's equations):
///     W₂₁ = −W₂₂Xᵀ,   W₁₂ = −YᵀW₂₂,   W₁₁ = F₁₁⁻ᵀ − YᵀW₂₁.
/// A singular matrix gives results that are not finite.
/// </remarks>
internal sealed class BandLu(BandShape shape)
{
    public const int WidestPanel = 24;

    private readonly Factors[] _factors = Factors.For(shape);
    private readonly int[] _swaps = new int[shape.Order], _beside = new int[shape.Panels.Length];

    /// <summary>Holds F before <see cref="Factor"/>, and W after <see cref="Invert"/>, at the places that the shape was given.</summary>
    public ComplexMatrix Band { get; } = shape.NewBand();

    public long Bytes => Band.Bytes + _factors.Sum(factors => factors.Bytes);

    /// <summary>Makes F zero.</summary>
    public void Clear()
    {
        Band.Clear();
        for (int padding = shape.Rows; padding < shape.Order; padding++)
        {
            Band[padding, padding] = 1;
        }
    }

    /// <summary>Returns ln det F, on some branch.</summary>
    public Complex Factor()
    {
        var determinant = new LongProduct();
        Span<Complex> pivots = stackalloc Complex[WidestPanel];
        for (int k = 0, columnEnd = 0; k < _factors.Length; k++)
        {
            (int start, int width, int below, _) = shape.Panels[k];
            Span<int> swaps = _swaps.AsSpan(start, width);
            _factors[k].Panel.Set(Band.View.Part(start, start, width + below, width).Transposed);
            MatrixKernels.Widest.InvertWide(_factors[k].Panel, pivots, swaps);
            determinant.Multiply(pivots[..width]);

            // The front is only as wide as the rows that have been pivots.
            foreach (int swap in swaps)
            {
                columnEnd = Math.Max(columnEnd, shape.ColumnEnd(start + swap));
            }

            _beside[k] = columnEnd - start - width;
            Front f = Swapped(Band, k);
            f.Rest.SubtractProduct(_factors[k].YT.Transposed, f.Right);
        }

        return determinant.Logarithm;
    }

    /// <summary>Once, after <see cref="Factor"/>.</summary>
    public void Invert()
    {
        for (int k = _factors.Length - 1; k >= 0; k--)
        {
            (Front w, Factors own) = (FrontOf(Band, k), _factors[k]);
            MatrixView xT = own.XT(_beside[k]);
            xT.SetProduct(w.Right.Transposed, own.InverseT);
            w.Corner.Set(own.InverseT);
            w.Below.SetProduct(w.Rest, xT, sign: -1);
            w.Right.SetProduct(own.YT, w.Rest, sign: -1);
            w.Corner.SubtractProduct(own.YT, w.Below);
            Unswap(w, k);
        }
    }

    /// <summary>After <see cref="Invert"/>: turns the change of F in a variation's band into that of W.</summary>
    public void Vary(Variation variation)
    {
        for (int k = 0; k < _factors.Length; k++)
        {
            _ = Swapped(Band, k);
            VaryStep(Swapped(variation.Band, k), _factors[k], variation.Changes[k], variation.Work.View);
        }

        for (int k = _factors.Length - 1; k >= 0; k--)
        {
            (Front w, Factors own) = (FrontOf(Band, k), _factors[k]);
            (Front dw, Factors change) = (FrontOf(variation.Band, k), variation.Changes[k]);
            dw.Corner.Set(change.InverseT);
            dw.Corner.SubtractProduct(change.YT, w.Below);
            dw.Below.SetProduct(w.Rest, change.XT(_beside[k]), sign: -1);
            dw.Below.SubtractProduct(dw.Rest, own.XT(_beside[k]));
            dw.Right.SetProduct(change.YT, w.Rest, sign: -1);
            dw.Right.SubtractProduct(own.YT, dw.Rest);
            dw.Corner.SubtractProduct(own.YT, dw.Below);
            Unswap(w, k);
            Unswap(dw, k);
        }
    }

    // With E = δF₁₂ − δF₁₁X: δX = F₁₁⁻¹E, δF₂₂ → δF₂₂ − δF₂₁X − Y E, and δ[F₁₁⁻ᵀ, Yᵀ] = F₁₁⁻ᵀ([0, δF₂₁ᵀ] − δF₁₁ᵀ[F₁₁⁻ᵀ, Yᵀ]).
    private static void VaryStep(in Front df, Factors own, Factors change, in MatrixView work)
    {
        (int width, int below, int beside) = (df.Corner.Rows, df.Rest.Rows, df.Rest.Columns);
        MatrixView x = work.Part(0, 0, width, beside), panel = work.Part(0, 0, width, width + below);
        x.Set(own.XT(beside).Transposed);
        df.Right.SubtractProduct(df.Corner, x);
        df.Rest.SubtractProduct(df.Below, x);
        df.Rest.SubtractProduct(own.YT.Transposed, df.Right);
        change.XT(beside).SetProduct(df.Right.Transposed, own.InverseT);

        panel.Part(0, 0, width, width).Clear();
        panel.Part(0, width, width, below).Set(df.Below.Transposed);
        panel.SubtractProduct(df.Corner.Transposed, own.Panel);
        change.Panel.SetProduct(own.InverseT, panel);
    }

    private Front FrontOf(ComplexMatrix band, int k)
    {
        (int start, int width, int below, _) = shape.Panels[k];
        return new Front(band.View.Part(start, start, width + below, width + _beside[k]), width);
    }

    private Front Swapped(ComplexMatrix band, int k)
    {
        Front front = FrontOf(band, k);
        for (int row = 0; row < front.Width; row++)
        {
            front.Whole.SwapRows(row, _swaps[shape.Panels[k].Start + row]);
        }

        return front;
    }

    private void Unswap(in Front front, int k)
    {
        for (int row = front.Width - 1; row >= 0; row--)
        {
            front.Whole.SwapRows(row, _swaps[shape.Panels[k].Start + row]);
        }
    }

    /// <summary>The work space of <see cref="Vary"/>.</summary>
    internal sealed class Variation(BandShape shape)
    {
        public ComplexMatrix Band { get; } = shape.NewBand();

        public Factors[] Changes { get; } = Factors.For(shape);

        public ComplexMatrix Work { get; } = new(WidestPanel, shape.Panels.Max(panel => panel.Width + panel.MostBeside));
    }

    /// <summary>What a step keeps, all transposed.</summary>
    internal sealed class Factors(BandShape.Panel panel)
    {
        private readonly ComplexMatrix _panel = new(panel.Width, panel.Width + panel.Below), _xT = new(panel.MostBeside, panel.Width);

        public long Bytes => _panel.Bytes + _xT.Bytes;

        /// <summary>[F₁₁⁻ᵀ, Yᵀ].</summary>
        public MatrixView Panel => _panel.View;

        public MatrixView InverseT => Panel.Part(0, 0, panel.Width, panel.Width);

        public MatrixView YT => Panel.Part(0, panel.Width, panel.Width, panel.Below);

        public static Factors[] For(BandShape shape) => [.. shape.Panels.Select(panel => new Factors(panel))];

        public MatrixView XT(int beside) => _xT.View.Part(0, 0, beside, panel.Width);
    }

    // The blocks 11, 12, 21 and 22.
    private readonly record struct Front(MatrixView Whole, int Width)
    {
        public MatrixView Corner => Whole.Part(0, 0, Width, Width);

        public MatrixView Right => Whole.Part(0, Width, Width, Whole.Columns - Width);

        public MatrixView Below => Whole.Part(Width, 0, Whole.Rows - Width, Width);

        public MatrixView Rest => Whole.Part(Width, Width, Whole.Rows - Width, Whole.Columns - Width);
    }
}
