namespace LatticeWV.Models.Local.Compiled;

/// <summary>Gives a slot in memory to each value that a later piece of a pass needs. A slot is used again after its last reader.</summary>
internal sealed class SpillPlan
{
    private readonly Dictionary<Instruction, int> _slots = [];

    public SpillPlan(Instruction[][] pieces)
    {
        Dictionary<Instruction, int> lastReader = [];
        foreach ((int piece, Instruction[] instructions) in pieces.Index())
        {
            foreach (Real operand in instructions.SelectMany(instruction => instruction.Operands))
            {
                lastReader[operand is Negation ? -operand : operand] = piece;
            }
        }

        Stack<int> free = [];
        List<int>[] freedAfter = [.. pieces.Select(_ => new List<int>())];
        foreach ((int piece, Instruction[] instructions) in pieces.Index())
        {
            foreach (Instruction value in instructions.Where(one => lastReader.GetValueOrDefault(one) > piece))
            {
                _slots[value] = free.TryPop(out int slot) ? slot : Slots++;
                freedAfter[lastReader[value]].Add(_slots[value]);
            }

            freedAfter[piece].ForEach(free.Push);
        }
    }

    /// <summary>The vectors needed for each block.</summary>
    public int Slots { get; }

    public int? SlotOf(Instruction value) => _slots.TryGetValue(value, out int slot) ? slot : null;
}
