using Cbo.Formulas.Graphs;

namespace Cbo.Proofs;

/// <summary>
/// A node as a weighted sum of nodes that are no such sums. It shows that two players' tests are the same test, however each
/// one's program has grouped it.
/// </summary>
/// <param name="Terms">In the order of their nodes.</param>
internal sealed record LinearForm((int Node, Interval Weight)[] Terms)
{
    /// <summary>Stands for the number 1, whose weight is the form's constant.</summary>
    public const int One = -1;

    /// <summary>The value of a form that has no other term than its constant.</summary>
    public Interval? Constant => Terms is [(One, var value)] ? value : (Interval?)null;

    public static LinearForm Of(int node) => new([(node, 1)]);

    public static LinearForm operator +(LinearForm left, LinearForm right) => new(
        [.. left.Terms.Concat(right.Terms).GroupBy(term => term.Node).OrderBy(group => group.Key)
            .Select(group => (group.Key, group.Aggregate((Interval)0, (sum, term) => sum + term.Weight)))]);

    public static LinearForm operator *(Interval factor, LinearForm form) =>
        new([.. form.Terms.Select(term => (term.Node, factor * term.Weight))]);

    /// <summary>A text that only this form and its negative have, and the sign that tells them apart.</summary>
    /// <returns>Null if a weight is not exact.</returns>
    public (string Key, int Sign)? Normalized()
    {
        var terms = Array.FindAll(Terms, term => !term.Weight.IsZero);
        if (terms.Length == 0 || !Array.TrueForAll(terms, term => term.Weight.IsPoint))
            return null;
        var sign = Math.Sign(terms[0].Weight.Low);
        var bits = terms.Select(term => (term.Node, BitConverter.DoubleToInt64Bits(sign * term.Weight.Low)));
        return (string.Join(' ', bits), sign);
    }
}
