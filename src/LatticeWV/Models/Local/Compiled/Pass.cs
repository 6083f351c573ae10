using LatticeWV.Lattices;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>What generated code must know of the fields to find a block in them.</summary>
/// <param name="Legs">The nearest neighbours of a site.</param>
internal sealed record PassShape(int Legs, int[] SourceComponents, int OutputComponents);

/// <summary>
/// One loop over blocks of sites. The JIT stops optimising a method that grows too long, so a long pass is cut into pieces,
/// which take turns on a strip of blocks and hand values on through memory.
/// </summary>
internal sealed unsafe class Pass
{
    /// <summary>Keeps a piece's locals below the 1,024 that the JIT will give registers to.</summary>
    private const int MostInstructionsInPiece = 400;

    /// <summary>A pass this long, as of SU(3) links, has far more live values than registers. Short pieces then spill less.</summary>
    private const int LongPass = 2000, InstructionsInShortPiece = 200;

    /// <summary>Enough to pay for fetching a piece's code, and few enough for the values handed on to stay in the cache.</summary>
    private const int BlocksInStrip = 4;

    private readonly Piece[] _pieces;
    private readonly HashSet<int> _readAtNeighbours;

    /// <param name="effects">The instructions that write the output.</param>
    public Pass(string name, Instruction[] effects, PassShape shape)
    {
        Instruction[] needed = Needed(effects);
        Instruction[] work = [.. needed.Where(one => one is Computation or not Real)];
        Instruction[][] pieces = [.. work.Chunk(work.Length > LongPass ? InstructionsInShortPiece : MostInstructionsInPiece)];
        var spills = new SpillPlan(pieces);
        var literals = new LiteralTable(needed.OfType<Literal>().Select(literal => literal.Value));
        _pieces = [.. pieces.Select((piece, i) => new PieceEmitter($"{name}_{i}", shape, spills, literals).Emit(piece))];
        _readAtNeighbours = [.. needed.OfType<Load>().Where(load => load.Leg is not null).Select(load => load.Source)];
        Instructions = needed.Count(one => one is not (Literal or ShiftCount or Negation));
        Flops = needed.OfType<Computation>().Sum(one => one.Operands.Length - 1);
        SpillDoubles = BlocksInStrip * spills.Slots * SiteLayout.Lanes;
    }

    public int Instructions { get; }

    /// <summary>For one site, without a stage's sum. A multiply-add counts as two.</summary>
    public int Flops { get; }

    /// <summary>The room needed at <see cref="KernelArguments.Spills"/>.</summary>
    public int SpillDoubles { get; }

    public bool ReadsNeighboursOf(int source) => _readAtNeighbours.Contains(source);

    /// <summary>Runs the blocks from start up to, not including, end.</summary>
    public void Run(KernelArguments* arguments, int start, int end)
    {
        int strip = _pieces.Length == 1 ? end - start : BlocksInStrip;
        for (; start < end; start += strip)
        {
            foreach (Piece piece in _pieces)
            {
                piece(arguments, start, Math.Min(start + strip, end));
            }
        }
    }

    private static Instruction[] Needed(Instruction[] effects)
    {
        HashSet<Instruction> found = [];
        var waiting = new Stack<Instruction>(effects);
        while (waiting.TryPop(out Instruction? instruction))
        {
            foreach (Real operand in found.Add(instruction) ? instruction.Operands : [])
            {
                waiting.Push(operand);
            }
        }

        return [.. found.OrderBy(instruction => instruction.Serial)];
    }
}
