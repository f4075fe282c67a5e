using System.Runtime.CompilerServices;
using System.Runtime.InteropServices;

namespace Fusion.Astrodynamics;

/// <summary>
/// An array that can begin on a cache line. The runtime aligns arrays to eight bytes alone, so that nearly every access
/// to the widest lanes would touch two lines.
/// </summary>
internal readonly struct AlignedArray<T>
    where T : unmanaged
{
    private const int LineBytes = 64;

    private readonly double[] _store;
    private readonly int _first;

    /// <param name="isKept">Only such an array is aligned, by pinning it, which makes it slow to collect.</param>
    public AlignedArray(int length, bool isKept)
    {
        Length = length;
        _store = GC.AllocateArray<double>((length * Unsafe.SizeOf<T>() + LineBytes) / sizeof(double), pinned: isKept);
        _first = isKept
            ? (int)(-Marshal.UnsafeAddrOfPinnedArrayElement(_store, 0) & (LineBytes - 1)) / sizeof(double)
            : 0;
    }

    public int Length { get; }

    public Span<T> Span
    {
        [MethodImpl(Jit.Inline)]
        get => MemoryMarshal.CreateSpan(ref Unsafe.As<double, T>(ref _store[_first]), Length);
    }

    public ref T this[int index]
    {
        [MethodImpl(Jit.Inline)]
        get => ref Span[index];
    }

    [MethodImpl(Jit.Inline)]
    public Span<T> AsSpan(int start, int length) => Span.Slice(start, length);
}
