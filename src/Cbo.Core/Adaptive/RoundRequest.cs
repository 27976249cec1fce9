using Cbo.Lanes;
using Cbo.Rounds;

namespace Cbo.Adaptive;

internal enum RoundKind
{
    Scaling,
    Reply,
    Check,
    Kkt,
    Exclusion,
}

/// <summary>
/// What the coordinator asks of the players in one round. A broadcast is the request's kind, the round's number, and then
/// each of the request's vectors behind its length.
/// </summary>
internal abstract record RoundRequest(RoundKind Kind)
{
    private const int Header = 2;

    public static (RoundRequest Request, long Round) Decode(double[] broadcast)
    {
        var vectors = new List<double[]>();
        for (var at = Header; at < broadcast.Length; at += 1 + vectors[^1].Length)
            vectors.Add(broadcast.AsSpan(at + 1, (int)broadcast[at]).ToArray());
        RoundRequest request = (RoundKind)broadcast[0] switch
        {
            RoundKind.Scaling => ScalingRequest.From(vectors),
            RoundKind.Reply => ReplyRequest.From(vectors),
            RoundKind.Kkt => KktRequest.From(vectors),
            RoundKind.Check => CheckRequest.From(vectors),
            RoundKind.Exclusion => new ExclusionRequest(vectors[0]),
            _ => throw new ArgumentException("The broadcast is not one of the adaptive method.", nameof(broadcast)),
        };
        return (request, (long)broadcast[1]);
    }

    public double[] Encode(long round)
    {
        var vectors = ToVectors();
        var broadcast = new double[Header + vectors.Sum(vector => 1 + vector.Length)];
        (broadcast[0], broadcast[1]) = ((int)Kind, round);
        var at = Header;
        foreach (var vector in vectors)
        {
            broadcast[at] = vector.Length;
            vector.CopyTo(broadcast, at + 1);
            at += 1 + vector.Length;
        }

        return broadcast;
    }

    /// <param name="key">The round's own noise.</param>
    public abstract IStatelessRound Open(AdaptiveMethod method, NoiseKey key);

    protected abstract double[][] ToVectors();
}

/// <summary>Check the profile where an attempt ended.</summary>
/// <param name="Searches">False to evaluate it only.</param>
/// <param name="KktPoint">See <see cref="Proposal.KktPoint"/>.</param>
internal sealed record CheckRequest(double[] Profile, int Attempt, bool Searches, double[] KktPoint)
    : RoundRequest(RoundKind.Check)
{
    public static CheckRequest From(List<double[]> vectors) =>
        new(vectors[0], (int)vectors[1][0], vectors[1][1] != 0, vectors[2]);

    public override IStatelessRound Open(AdaptiveMethod method, NoiseKey key) =>
        method.Verifier.Open(Profile, Attempt, Searches, KktPoint);

    protected override double[][] ToVectors() => [Profile, [Attempt, Searches ? 1 : 0], KktPoint];
}
