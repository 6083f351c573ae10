namespace LatticeWV.Threads;

internal enum Reduction
{
    Sum,
    Max,
}
