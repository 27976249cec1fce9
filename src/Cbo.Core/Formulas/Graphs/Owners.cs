namespace Cbo.Formulas.Graphs;

/// <summary>
/// The players whose variables a node may depend on: those from First to Last, except in the gap. The gap keeps this tight
/// for "everyone but i", and for terms that pair the members of two groups.
/// </summary>
/// <param name="GapStart">The gap's first player. It is empty if <paramref name="GapEnd"/> is no greater.</param>
/// <param name="GapEnd">The first player after the gap.</param>
internal readonly record struct Owners(int First, int Last, int GapStart, int GapEnd)
{
    public static Owners None => new(0, -1, 0, 0);

    public static Owners Only(int player) => new(player, player, player, player);

    public int Count => Last - First + 1 - Math.Max(0, GapEnd - GapStart);

    public bool MayInclude(int player) => player >= First && player <= Last && (player < GapStart || player >= GapEnd);

    public IEnumerable<int> All()
    {
        for (var player = First; player <= Last; player = player + 1 == GapStart ? Math.Max(GapStart, GapEnd) : player + 1)
            yield return player;
    }

    /// <summary>Both sets together, keeping the widest gap that they leave.</summary>
    public Owners With(Owners other)
    {
        if (Last < 0 || other.Last < 0)
            return Last < 0 ? other : this;

        var (low, high) = First <= other.First ? (this, other) : (other, this);
        var both = new Owners(low.First, Math.Max(Last, other.Last), 0, 0);
        return both.Widened(Math.Max(GapStart, other.GapStart), Math.Min(GapEnd, other.GapEnd))
            .Widened(low.Last + 1, high.First)
            .Widened(low.GapStart, Math.Min(low.GapEnd, high.First))
            .Widened(Math.Max(GapStart, other.Last + 1), GapEnd)
            .Widened(Math.Max(other.GapStart, Last + 1), other.GapEnd);
    }

    private Owners Widened(int start, int end) => end - start > GapEnd - GapStart ? new(First, Last, start, end) : this;
}
