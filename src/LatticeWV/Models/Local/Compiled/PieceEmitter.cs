using System.Reflection;
using System.Reflection.Emit;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>Runs some instructions on the blocks from start up to, not including, end.</summary>
internal unsafe delegate void Piece(KernelArguments* arguments, nint start, nint end);

/// <summary>Writes instructions as the body of a loop over blocks, which has no branch but for the terms of a stage.</summary>
internal sealed unsafe class PieceEmitter
{
    private static readonly MethodInfo Negate = VectorIl.Operator("op_UnaryNegation", operands: 1);
    private static readonly MethodInfo Multiply = VectorIl.Operator("op_Multiply", operands: 2);

    private readonly PassShape _shape;
    private readonly SpillPlan _spills;
    private readonly DynamicMethod _method;
    private readonly ILGenerator _il;
    private readonly LocalBuilder _block, _spilled, _literals;
    private readonly LiteralTable _literalTable;
    private readonly Dictionary<Real, LocalBuilder> _values = [];
    private readonly Dictionary<(int Source, int? Leg), LocalBuilder> _pointers = [];
    private readonly Dictionary<int, (LocalBuilder Block, LocalBuilder Rotation)> _neighbours = [];
    private LocalBuilder? _output;

    public PieceEmitter(string name, PassShape shape, SpillPlan spills, LiteralTable literals)
    {
        (_shape, _spills, _literalTable) = (shape, spills, literals);
        // The delegate is closed over the table, which keeps that alive.
        Type[] parameters = [typeof(LiteralTable), typeof(KernelArguments*), typeof(nint), typeof(nint)];
        _method = new DynamicMethod(name, null, parameters, typeof(PieceEmitter).Module, skipVisibility: true) { InitLocals = false };
        _il = _method.GetILGenerator();
        _il.Emit(OpCodes.Ldarg_2);
        _block = _il.Keep(typeof(nint));
        _il.Argument(nameof(KernelArguments.Spills));
        _spilled = _il.Keep(typeof(nint));
        _il.Emit(OpCodes.Ldarg_0);
        _il.Emit(OpCodes.Ldfld, typeof(LiteralTable).GetField(nameof(LiteralTable.Vectors))!);
        _literals = _il.Keep(typeof(nint));
    }

    public Piece Emit(Instruction[] instructions)
    {
        _il.Loop(_block, 1, () => _il.Emit(OpCodes.Ldarg_3), () =>
        {
            Array.ForEach(instructions, Emit);
            _il.Increase(_spilled, _spills.Slots * VectorIl.VectorBytes);
        });
        _il.Emit(OpCodes.Ret);
        return _method.CreateDelegate<Piece>(_literalTable);
    }

    private static int BlockBytes(int components) => 2 * components * VectorIl.VectorBytes;

    private void Emit(Instruction instruction)
    {
        Array.ForEach(instruction.Operands, Prepare);
        switch (instruction)
        {
            case Computation computation:
                Compute(computation);
                _values[computation] = _il.Keep(typeof(Vector<double>));
                if (_spills.SlotOf(computation) is { } slot)
                {
                    Write(_spilled, slot, () => Push(computation));
                }

                break;
            case Store store:
                Write(Output(), store.Plane, () => Push(store.Operands[0]));
                break;
            case FinishStage finish:
                Finish(finish.FirstPlane, finish.Operands);
                break;
        }
    }

    private void Compute(Computation computation)
    {
        bool isMultiplyAdd = computation.Method == VectorIl.MultiplyAdd;
        if (isMultiplyAdd && VectorIl.CanSubtractProduct && computation.Operands is [Negation a, Real b, Real c])
        {
            _il.SubtractProduct(() => Push(-a), () => Push(b), () => Push(c));
            return;
        }

        Array.ForEach(computation.Operands, Push);
        _il.Emit(OpCodes.Call, computation.Method);
    }

    // Output = scale · value + Σ weight · term.
    private void Finish(int firstPlane, Real[] values)
    {
        LocalBuilder[] sums = [.. values.Select((value, plane) => Scaled(value, isRealPart: plane % 2 == 0))];
        _il.Argument(nameof(KernelArguments.Terms));
        LocalBuilder term = _il.Keep(typeof(nint));
        _il.Loop(term, sizeof(StageTerm), () => _il.Argument(nameof(KernelArguments.TermsEnd)), () => AddTerm(term, firstPlane, sums));
        foreach ((int i, LocalBuilder sum) in sums.Index())
        {
            Write(Output(), firstPlane + i, () => _il.Emit(OpCodes.Ldloc, sum));
        }
    }

    private LocalBuilder Scaled(Real value, bool isRealPart)
    {
        Push(value);
        _il.Argument(isRealPart ? nameof(KernelArguments.RealScale) : nameof(KernelArguments.ImaginaryScale));
        _il.Spread();
        _il.Emit(OpCodes.Call, Multiply);
        return _il.Keep(typeof(Vector<double>));
    }

    private void AddTerm(LocalBuilder term, int firstPlane, LocalBuilder[] sums)
    {
        _il.Emit(OpCodes.Ldloc, term);
        _il.Emit(OpCodes.Ldfld, typeof(StageTerm).GetField(nameof(StageTerm.Weight))!);
        _il.Spread();
        LocalBuilder weight = _il.Keep(typeof(Vector<double>));
        _il.Emit(OpCodes.Ldloc, term);
        _il.Emit(OpCodes.Ldfld, typeof(StageTerm).GetField(nameof(StageTerm.Values))!);
        _il.Advance(_block, BlockBytes(_shape.OutputComponents));
        LocalBuilder values = _il.Keep(typeof(nint));
        foreach ((int i, LocalBuilder sum) in sums.Index())
        {
            _il.Emit(OpCodes.Ldloc, weight);
            _il.Read(values, firstPlane + i);
            _il.Emit(OpCodes.Ldloc, sum);
            _il.Emit(OpCodes.Call, VectorIl.MultiplyAdd);
            _il.Emit(OpCodes.Stloc, sum);
        }
    }

    // Does what must happen once before a value can be pushed, while the stack is still empty.
    private void Prepare(Real value)
    {
        if (value is Negation)
        {
            Prepare(-value);
        }
        else if (value is Load load && !_values.ContainsKey(load))
        {
            LocalBuilder pointer = Pointer(load.Source, load.Leg);
            if (load.Leg is { } leg)
            {
                _il.Permute(pointer, load.Plane, Neighbour(leg).Rotation);
                _values[load] = _il.Keep(typeof(Vector<double>));
            }
        }
    }

    private void Push(Real value)
    {
        switch (value)
        {
            case not null when _values.TryGetValue(value, out LocalBuilder? local):
                _il.Emit(OpCodes.Ldloc, local);
                break;
            case Literal literal when _literalTable.FitsInRegisters:
                _il.Emit(OpCodes.Ldc_R8, literal.Value);
                _il.Spread();
                break;
            case Literal literal:
                _il.Read(_literals, _literalTable.IndexOf(literal.Value), afresh: true);
                break;
            case ShiftCount count:
                _il.Emit(OpCodes.Ldc_I4, count.Bits);
                break;
            case Broadcast broadcast:
                _il.Argument(nameof(KernelArguments.Parameters));
                _il.Advance(broadcast.Index * sizeof(double));
                _il.Emit(OpCodes.Ldind_R8);
                _il.Spread();
                break;
            case Negation:
                Push(-value);
                _il.Emit(OpCodes.Call, Negate);
                break;
            case Load load:
                _il.Read(Pointer(load.Source, null), load.Plane);
                break;
            case Computation ofEarlierPiece:
                _il.Read(_spilled, _spills.SlotOf(ofEarlierPiece)!.Value);
                break;
        }
    }

    private void Write(LocalBuilder vectors, int index, Action push)
    {
        _il.Address(vectors, index);
        push();
        _il.Emit(OpCodes.Stobj, typeof(Vector<double>));
    }

    private LocalBuilder Output()
    {
        if (_output is null)
        {
            _il.Argument(nameof(KernelArguments.Output));
            _il.Advance(_block, BlockBytes(_shape.OutputComponents));
            _output = _il.Keep(typeof(nint));
        }

        return _output;
    }

    private LocalBuilder Pointer(int source, int? leg)
    {
        if (_pointers.TryGetValue((source, leg), out LocalBuilder? known))
        {
            return known;
        }

        LocalBuilder block = leg is null ? _block : Neighbour(leg.Value).Block;
        _il.Argument(nameof(KernelArguments.Sources));
        _il.Advance(source * sizeof(nint));
        _il.Emit(OpCodes.Ldind_I);
        _il.Advance(block, BlockBytes(_shape.SourceComponents[source]));
        return _pointers[(source, leg)] = _il.Keep(typeof(nint));
    }

    // A negative entry of the stencil is the complement of a block whose lanes must be rotated.
    private (LocalBuilder Block, LocalBuilder Rotation) Neighbour(int leg)
    {
        if (_neighbours.TryGetValue(leg, out (LocalBuilder, LocalBuilder) known))
        {
            return known;
        }

        _il.Argument(nameof(KernelArguments.Neighbours));
        _il.Advance(_block, _shape.Legs * sizeof(int));
        _il.Advance(leg * sizeof(int));
        _il.Emit(OpCodes.Ldind_I4);
        _il.Emit(OpCodes.Conv_I);
        LocalBuilder entry = _il.Keep(typeof(nint));
        _il.Emit(OpCodes.Ldloc, entry);
        _il.Emit(OpCodes.Ldc_I4, 31);
        _il.Emit(OpCodes.Shr);
        LocalBuilder sign = _il.Keep(typeof(nint));
        _il.Emit(OpCodes.Ldloc, entry);
        _il.Emit(OpCodes.Ldloc, sign);
        _il.Emit(OpCodes.Xor);
        LocalBuilder block = _il.Keep(typeof(nint));
        _il.Rotation(leg, sign);
        return _neighbours[leg] = (block, _il.Keep(VectorIl.Indices));
    }
}
