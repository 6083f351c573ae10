using System.Runtime.CompilerServices;

namespace LatticeWV.Models.Local.Compiled;

/// <summary>Memory for generated code to point to, which lives as long as this object.</summary>
internal sealed unsafe class PinnedMemory
{
    private const int CacheLineBytes = 64;

    private readonly List<byte[]> _arrays = [];

    /// <summary>Zeros, on cache lines of their own.</summary>
    public T* Allocate<T>(int count)
        where T : unmanaged
    {
        byte[] bytes = GC.AllocateArray<byte>(count * sizeof(T) + 2 * CacheLineBytes, pinned: true);
        _arrays.Add(bytes);
        return (T*)(((nint)Unsafe.AsPointer(ref bytes[0]) + CacheLineBytes - 1) & -CacheLineBytes);
    }
}
