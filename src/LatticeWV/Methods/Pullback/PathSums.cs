using LatticeWV.Lattices;
using LatticeWV.Models;

namespace LatticeWV.Methods.Pullback;

/// <summary>
/// The lattice sums along the map of which J is a linear combination: at each node, the real part of each term of the action, and
/// |Im z|², or for links tr U†U. To first order ln|det E| = ∫ Re tr(A H) dt, and for the usual actions that trace is made of such
/// sums. Collective.
/// </summary>
internal sealed class PathSums(PullbackMap map)
{
    private readonly LatticeAction _action = map.Field.Action;
    private readonly Complex[] _terms = new Complex[map.Field.Action.TermCount];

    public int Count => CountFor(map.Schedule.Steps, _terms.Length);

    private int PerNode => _terms.Length + 1;

    public static int CountFor(int steps, int terms) => (steps + 1) * (terms + 1);

    /// <summary>The sums on the map's last trace, node after node.</summary>
    public double[] Values()
    {
        double[] values = new double[Count];
        for (int node = 0; node < map.Nodes.Count; node++)
        {
            Evaluate(node, values.AsSpan(node * PerNode, PerNode));
        }

        return values;
    }

    /// <summary>Σ weights[i] sums[i].</summary>
    public double Combine(ReadOnlySpan<double> weights)
    {
        Span<double> values = stackalloc double[PerNode];
        double total = 0;
        for (int node = 0; node < map.Nodes.Count; node++)
        {
            ReadOnlySpan<double> own = weights.Slice(node * PerNode, PerNode);
            if (own.ContainsAnyExcept(0))
            {
                Evaluate(node, values);
                for (int i = 0; i < own.Length; i++)
                {
                    total += own[i] * values[i];
                }
            }
        }

        return total;
    }

    /// <summary>Subtracts from p the gradient of that combination with respect to one node.</summary>
    public void SubtractGradient(ReadOnlySpan<double> weights, int node, Field p)
    {
        ReadOnlySpan<double> own = weights.Slice(node * PerNode, PerNode);
        using Field part = map.Lattice.Borrow();
        if (own[..^1].ContainsAnyExcept(0))
        {
            _action.TermGradient(map.Nodes[node], own[..^1], part);
            p.Add(-1, part);
        }

        if (own[^1] != 0)
        {
            map.Geometry.Height(map.Nodes[node], part);
            p.Add(-2 * own[^1], part);
        }
    }

    private void Evaluate(int node, Span<double> values)
    {
        _action.Terms(map.Nodes[node], _terms);
        for (int term = 0; term < _terms.Length; term++)
        {
            values[term] = _terms[term].Real;
        }

        using Field height = map.Lattice.Borrow();
        map.Geometry.Height(map.Nodes[node], height);
        values[^1] = height.Dot(height);
    }
}
