using System.Numerics;
using Cbo.Formulas.Graphs;
using Cbo.Formulas.Syntax;

namespace Cbo.Formulas.Expansion;

/// <summary>Writes sums and their kin into a graph, as trees in which few nodes lie above any one player's terms.</summary>
internal static class Reducers
{
    /// <summary>What the reduction of nothing is.</summary>
    public static double Identity(this Reducer reducer) => OpOf(reducer).Identity();

    public static Term Join(this Graph graph, Reducer reducer, Term a, Term b) =>
        reducer == Reducer.LogSumExp ? graph.LogSumExp(a, b) : graph.Apply(OpOf(reducer), a, b);

    /// <summary>A balanced tree over the terms as they come.</summary>
    public static Term Join(this Graph graph, Reducer reducer, ReadOnlySpan<Term> terms)
    {
        if (terms.Length <= 1)
            return terms.IsEmpty ? reducer.Identity() : terms[0];
        var split = 1 << BitOperations.Log2((uint)terms.Length - 1);
        return graph.Join(reducer, graph.Join(reducer, terms[..split]), graph.Join(reducer, terms[split..]));
    }

    /// <summary>
    /// Joins each player's terms, and then the players in their order. Then a firm's plants are one branch, however its rows
    /// are scattered over a table. The terms are overwritten.
    /// </summary>
    public static Term JoinByOwner(this Graph graph, Reducer reducer, Span<Term> terms)
    {
        const int MostOnStack = 64;
        if (terms.Length <= 1)
            return graph.Join(reducer, terms);
        var order = terms.Length <= MostOnStack ? stackalloc long[terms.Length] : new long[terms.Length];
        for (var k = 0; k < terms.Length; k++)
            order[k] = ((long)OwnerOf(terms[k]) << 32) + k;
        order.Sort(terms);

        var runs = 0;
        for (int start = 0, end = 1; start < terms.Length; end++)
        {
            if (end == terms.Length || order[end] >> 32 != order[start] >> 32)
                (terms[runs++], start) = (graph.Join(reducer, terms[start..end]), end);
        }

        return graph.Join(reducer, terms[..runs]);

        int OwnerOf(Term term) => term.IsConstant ? -1 : graph.OwnersOf(term.Node).First;
    }

    private static Op OpOf(Reducer reducer) => reducer switch
    {
        Reducer.Sum => Op.Add,
        Reducer.Product => Op.Multiply,
        Reducer.Min => Op.Min,
        _ => Op.Max,
    };

    /// <summary>
    /// m + log(exp(a - m) + exp(b - m)), with m the larger, so that nothing overflows. The value does not depend on m, so
    /// the kink in m leaves every derivative right. It is kept finite, or infinite terms would give NaN.
    /// </summary>
    private static Term LogSumExp(this Graph graph, Term a, Term b)
    {
        if (a.Is(double.NegativeInfinity) || b.Is(double.NegativeInfinity))
            return graph.Apply(Op.Max, a, b);
        var shift = graph.Apply(Op.Min, graph.Apply(Op.Max, graph.Apply(Op.Max, a, b), double.MinValue), double.MaxValue);
        Term Shifted(Term term) => graph.Apply(Op.Exp, graph.Apply(Op.Add, term, graph.Apply(Op.Negate, shift)));
        return graph.Apply(Op.Add, shift, graph.Apply(Op.Log, graph.Apply(Op.Add, Shifted(a), Shifted(b))));
    }
}
